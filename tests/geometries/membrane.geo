// A quarter of the elliptic membrane of NAFEMS benchmark LE1, in millimetres.
Point(1) = {0, 0, 0};
Point(2) = {2000, 0, 0, 15};  Point(3) = {3250, 0, 0, 150};  Point(4) = {0, 2750, 0, 250};  Point(5) = {0, 1000, 0, 200};
Line(1) = {2, 3};  Ellipse(2) = {3, 1, 3, 4};  Line(3) = {4, 5};  Ellipse(4) = {5, 1, 2, 2};
Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
Mesh.ElementOrder = 2;
Physical Surface("steel") = {1};
Physical Curve("CD") = {1};  Physical Curve("BC") = {2};  Physical Curve("AB") = {3};  Physical Point("D") = {2};
