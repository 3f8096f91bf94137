// gmsh -2 heated-cylinder.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {-3, -3, 0, 12, 6};
Disk(2) = {0, 0, 0, 1};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Curve("inlet", 1) = Curve In BoundingBox{-3.1, -4, -1, -2.9, 4, 1};
Physical Curve("outlet", 2) = Curve In BoundingBox{8.9, -4, -1, 9.1, 4, 1};
Physical Curve("cylinder", 3) = Curve In BoundingBox{-2, -2, -1, 2, 2, 1};
Physical Surface("fluid", 1) = {3};

// Fine at the cylinder, where the layer is 0.01 thick.
Field[1] = MathEval;
Field[1].F = "Min(0.25, 0.025 + 0.2 * Abs(Sqrt(x^2 + y^2) - 1))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
