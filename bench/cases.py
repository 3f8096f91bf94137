"""The two cases on which speed is measured, with about 180,000 cells unless they are `sized`."""

import math

from harness import Record, freefem_disk, gmsh_mesh

ROTATION = ["-y", "x"]
UNSTEADY_ROTATION = ["-y + 0*t", "x"]  # counts as depending on t, so nothing is reused
SWIRL = ["2*cos(pi*t/1.5)*sin(pi*x)^2*sin(2*pi*y)*sin(2*pi*z)",
         "-cos(pi*t/1.5)*sin(2*pi*x)*sin(pi*y)^2*sin(2*pi*z)",
         "-cos(pi*t/1.5)*sin(2*pi*x)*sin(2*pi*y)*sin(pi*z)^2"]
HILL = "exp(-((x - 0.25)^2 + y^2)/0.01)"
BLOB = "exp(-((x - 0.35)^2 + (y - 0.35)^2 + (z - 0.35)^2)/0.03)"


def timing(step: float, steps: int) -> Record:
    return {"end": step * steps, "steps": steps}


def step_of(case: Record) -> float:
    return float(case["time"]["end"] / case["time"]["steps"])


def disk(degree: int, steps: int, steady: bool = False) -> Record:
    return {"mesh": str(freefem_disk(1024)), "degree": degree, "diffusivity": 1e-5, "initial": HILL,
            "velocity": ROTATION if steady else UNSTEADY_ROTATION,
            "boundary": {"all": {"dirichlet": 0}}, "time": timing(1.6 / 1024, steps),
            "output": {"probes": [[0.3, 0.05]]}}


def cube(degree: int, steps: int) -> Record:
    mesh = gmsh_mesh("cube", 3, "Box(1) = {0, 0, 0, 1, 1, 1};\nPhysical Volume(1) = {1};\n"
                     "Physical Surface(1) = {1:6};\nMesh.MeshSizeMax = 0.0295;")
    return {"mesh": str(mesh), "degree": degree, "diffusivity": 1e-5, "initial": BLOB,
            "velocity": SWIRL, "time": timing(0.015, steps),
            "output": {"probes": [[0.3, 0.35, 0.35]]}}


def standard(dimension: int, degree: int, seconds: float = 1) -> Record:
    """With enough steps for about this long on one thread."""
    steps = round(seconds * {(2, 1): 50, (2, 2): 25, (3, 1): 4, (3, 2): 2}[dimension, degree])
    return disk(degree, steps) if dimension == 2 else cube(degree, steps)


def sized(shape: str, cells: float, degree: int, steps: int, steady: bool = False) -> Record:
    """On a built-in shape, at the same Courant number whatever the size."""
    if shape == "disk":
        n = round(math.sqrt(cells * math.pi * math.sqrt(3)))
        return disk(degree, 1, steady) | {"mesh": {"shape": shape, "n": n}, "time": timing(1.6 / n, steps)}
    n = math.ceil((cells / 6) ** (1 / 3))
    velocity = [part.replace("cos(pi*t/1.5)", "1") if steady else part for part in SWIRL]
    return cube(degree, 1) | {"mesh": {"shape": shape, "n": n}, "velocity": velocity,
                              "time": timing(0.45 / n, steps)}
