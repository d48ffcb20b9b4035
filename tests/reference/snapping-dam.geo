// A section like that of the Koyna dam on its rock, in metres. The heel is the origin and the water lies at x < 0.
// Cells have the size `h` along the base and across the neck, where cracks run.
DefineConstant[ h = 0.5, order = 1 ];
height = 103;  base = 70;  crest = 14.8;  neck = 66.5;  rock = 150;

Point(1) = {0, 0, 0};  Point(2) = {base, 0, 0};  Point(3) = {crest, neck, 0};
Point(4) = {crest, height, 0};  Point(5) = {0, height, 0};
Point(6) = {-rock, 0, 0};  Point(7) = {-rock, -rock, 0};
Point(8) = {base + rock, -rock, 0};  Point(9) = {base + rock, 0, 0};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Line(6) = {1, 6};  Line(7) = {6, 7};  Line(8) = {7, 8};  Line(9) = {8, 9};  Line(10) = {9, 2};
Curve Loop(1) = {1:5};  Plane Surface(1) = {1};
Curve Loop(2) = {6:10, -1};  Plane Surface(2) = {2};

Field[1] = Box;  Field[1].XMin = 0;  Field[1].XMax = base;  Field[1].YMin = 0;  Field[1].YMax = 3;
Field[2] = Box;  Field[2].XMin = 0;  Field[2].XMax = crest + 8;  Field[2].YMin = neck - 10;  Field[2].YMax = neck + 2;
For i In {1:2}
  Field[i].VIn = h;  Field[i].VOut = 16 * h;  Field[i].Thickness = 25;  Field[i].ZMin = -1;  Field[i].ZMax = 1;
EndFor
Field[3] = Min;  Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = order;

Physical Surface("concrete") = {1};
Physical Surface("rock") = {2};
Physical Curve("upstream") = {5};
Physical Curve("base") = {1};
Physical Curve("far_rock") = {7, 8, 9};
Physical Point("crest") = {5};
Physical Point("heel") = {1};
