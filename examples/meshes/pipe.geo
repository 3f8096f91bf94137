// gmsh -3 -format msh22 pipe.geo (FreeFEM reads version 2.2)
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.5};
Cone(2) = {1, 0, 0, 0.5, 0, 0, 0.5, 0.33};
Cone(3) = {1.5, 0, 0, 0.5, 0, 0, 0.33, 0.5};
Cylinder(4) = {2, 0, 0, 1.5, 0, 0, 0.5};
BooleanUnion(5) = {Volume{1}; Delete;}{Volume{2:4}; Delete;};
inlet() = Surface In BoundingBox{-0.1, -1, -1, 0.1, 1, 1};
outlet() = Surface In BoundingBox{3.4, -1, -1, 3.6, 1, 1};
wall() = Abs(Boundary{Volume{5};});
wall() -= {inlet(), outlet()};
Physical Surface("inlet", 1) = inlet();
Physical Surface("outlet", 2) = outlet();
Physical Surface("wall", 3) = wall();
Physical Volume("fluid", 1) = {5};
Mesh.MeshSizeMax = 0.12;
