// gmsh -2 smith-hutton.geo
size = 0.035;
Point(1) = {-1, 0, 0, size};
Point(2) = {0, 0, 0, size};
Point(3) = {1, 0, 0, size};
Point(4) = {1, 1, 0, size};
Point(5) = {-1, 1, 0, size};
For side In {1:5}
  Line(side) = {side, side % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("inlet", 1) = {1};
Physical Curve("outlet", 2) = {2};
Physical Curve("walls", 3) = {3:5};
Physical Surface("fluid", 1) = {1};
