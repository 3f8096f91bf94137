"""A copy of the project as a user would clone it."""

import re
import shutil
import subprocess

from support.command import PATIENCE, SOURCE


def commands_in(page):
    return "".join(re.findall(r"^```sh\n(.*?)^```", (SOURCE / page).read_text(), re.M | re.S))


def shell(script, folder, **options):
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=folder, capture_output=True, text=True, timeout=2 * PATIENCE, **options)
    assert done.returncode == 0, f"{script}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


def copy_checkout(folder):
    shutil.copytree(SOURCE, folder, ignore=shutil.ignore_patterns(".git", "build", "build-*", "*-out"))
    return folder
