"""Sets up and runs OpenFOAM cases, and reads what foamToVTK makes of them."""

import shutil

import numpy as np
from rivals.foam import PITZ_DAILY, run, write, write_control, write_field
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter

LENGTH, DIFFUSIVITY, STEP = 3, 0.02, 0.005  # of the duct, whose section is the unit square

DUCT = f"""SetFactory("OpenCASCADE");
Box(1) = {{0, 0, 0, {LENGTH}, 1, 1}}; Sphere(2) = {{1, 0.5, 0.5, 0.25}};
BooleanDifference(3) = {{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}};
in() = Surface In BoundingBox{{-1, -1, -1, 0.01, 2, 2}};
out() = Surface In BoundingBox{{{LENGTH} - 0.01, -1, -1, 9, 2, 2}};
ball() = Surface In BoundingBox{{0.7, 0.2, 0.2, 1.3, 0.8, 0.8}};
walls() = Surface{{:}}; walls() -= {{in(), out(), ball()}};
Physical Surface("inlet") = in(); Physical Surface("outlet") = out();
Physical Surface("walls") = walls(); Physical Surface("ball") = ball(); Physical Volume("fluid") = {{3}};
Mesh.MeshSizeMax = 0.07; Mesh.MeshSizeFromCurvature = 30;
"""

BLOCK = f"""vertices ((0 0 0) ({LENGTH} 0 0) ({LENGTH} 1 0) (0 1 0) (0 0 1) ({LENGTH} 0 1) ({LENGTH} 1 1) (0 1 1));
blocks (hex (0 1 2 3 4 5 6 7) ({16 * LENGTH} 16 16) simpleGrading (1 1 1));
boundary (inlet {{type patch; faces ((0 4 7 3));}} outlet {{type patch; faces ((1 2 6 5));}}
          walls {{type wall; faces ((0 1 5 4) (3 7 6 2) (0 3 2 1) (4 5 6 7));}});"""

SNAPPY = """#includeEtc "caseDicts/mesh/generation/snappyHexMeshDict.cfg"
castellatedMesh true; snap true; addLayers true;
geometry {ball {type searchableSphere; centre (1 0.5 0.5); radius 0.25;}}
castellatedMeshControls {features (); refinementSurfaces {ball {level (1 1);}} refinementRegions {}
                         locationInMesh (2.01 0.51 0.51);}
addLayersControls {layers {ball {nSurfaceLayers 2;}} relativeSizes true; expansionRatio 1.2;
                   finalLayerThickness 0.5; minThickness 0.1;}
mergeTolerance 1e-6;"""

SCHEMES = """ddtSchemes {{default {};}} gradSchemes {{default leastSquares;}}
divSchemes {{default Gauss linear; div(phi,U) bounded Gauss linearUpwind grad(U); div(phi,T) Gauss linearUpwind grad(T);}}
laplacianSchemes {{default Gauss linear corrected;}} interpolationSchemes {{default linear;}}
snGradSchemes {{default corrected;}}"""

SOLUTION = """solvers {p {solver GAMG; smoother GaussSeidel; tolerance 1e-9; relTol 0.05;}
  U {solver smoothSolver; smoother symGaussSeidel; tolerance 1e-9; relTol 0.1;}
  T {solver PBiCGStab; preconditioner DILU; tolerance 1e-9; relTol 0;}}
SIMPLE {nNonOrthogonalCorrectors 1; consistent yes;}
relaxationFactors {equations {U %s;}}"""


def solve_duct(case, mesher):
    """A laminar flow past a ball, and then a tracer in it at t = 0, 1 and 2."""
    write_control(case, 150, 1, 150)
    write(case, "system/fvSchemes", SCHEMES.format("steadyState"))
    write(case, "system/fvSolution", SOLUTION % 0.9)
    write(case, "constant/transportProperties", f"transportModel Newtonian; nu 0.02; DT {DIFFUSIVITY};")
    write(case, "constant/turbulenceProperties", "simulationType laminar;")
    if mesher == "gmsh":
        (case / "duct.geo").write_text(DUCT)
        run(case, "gmsh", "-3", "duct.geo", "-format", "msh22")
        run(case, "gmshToFoam", "duct.msh")
    else:
        write(case, "system/blockMeshDict", BLOCK)
        write(case, "system/snappyHexMeshDict", SNAPPY)
        write(case, "system/meshQualityDict", '#includeEtc "caseDicts/mesh/generation/meshQualityDict.cfg"')
        run(case, "blockMesh")
        run(case, "snappyHexMesh", "-overwrite")
    write_field(case, "U", "0 1 -1 0 0 0 0", "(1 0 0)", inlet="fixedValue; value uniform (1 0 0)", walls="noSlip", ball="noSlip")
    write_field(case, "p", "0 2 -2 0 0 0 0", "0", outlet="fixedValue; value uniform 0")
    run(case, "simpleFoam")
    shutil.rmtree(case / "0")
    shutil.rmtree(case / "150/uniform")
    (case / "150").rename(case / "0")
    write_field(case, "T", "0 0 0 1 0 0 0", "0", inlet="fixedValue; value uniform 1")
    write_control(case, 2, STEP, round(1 / STEP))
    write(case, "system/fvSchemes", SCHEMES.format("backward"))
    write(case, "system/fvSolution", SOLUTION % 1)
    run(case, "scalarTransportFoam")
    export(case)


def export(case):
    run(case, "postProcess", "-func", "writeCellVolumes")
    run(case, "postProcess", "-func", "writeCellCentres")
    run(case, "foamToVTK")


def solve_pitz_daily(case):
    shutil.copytree(PITZ_DAILY, case)
    run(case, "blockMesh")
    run(case, "scalarTransportFoam")
    export(case)


def cell_data(grid, name):
    return vtk_to_numpy(grid.GetCellData().GetArray(name)).astype(float)


def sample(grid, points, name):
    """A snapshot's field at points; NaN where one is outside."""
    cloud, places = vtkPolyData(), vtkPoints()
    places.SetData(numpy_to_vtk(np.ascontiguousarray(points, float), deep=True))
    cloud.SetPoints(places)
    probe = vtkProbeFilter()
    probe.SetCellLocatorPrototype(vtkStaticCellLocator())
    probe.SetInputData(cloud)
    probe.SetSourceData(grid)
    probe.Update()
    found = probe.GetOutput().GetPointData()
    values = vtk_to_numpy(found.GetArray(name)).astype(float)
    values[vtk_to_numpy(found.GetArray("vtkValidPointMask")) == 0] = np.nan
    return values
