"""The programs that users would pick instead, and the problems on which they are timed."""
