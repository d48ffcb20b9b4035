// A whole ring with the radii 30 and 60 in triangles, finer on one side.
DefineConstant[ order = 1, h = 6 ];
Point(1) = {0, 0, 0};
For i In {0:7}
  radius = i < 4 ? 30 : 60;
  Point(i + 2) = {radius * Cos(i * Pi / 2), radius * Sin(i * Pi / 2), 0, i % 4 ? h : h / 2};
EndFor
For i In {0:7}
  Circle(i + 1) = {i + 2, 1, i - i % 4 + (i + 1) % 4 + 2};
EndFor
Curve Loop(1) = {5:8};  Curve Loop(2) = {1:4};  Plane Surface(1) = {1, 2};
Physical Surface("concrete") = {1};  Physical Curve("bore") = {1:4};  Physical Curve("rim") = {5:8};
Physical Point("edge") = {2};
Mesh.ElementOrder = order;
