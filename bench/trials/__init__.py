"""Small random runs of `scheme: auto`, each made from its seed, and what they must satisfy."""
