// A gravity dam on its rock, in metres, with a slender neck like that of the Koyna dam. The heel is the origin and the
// water lies at x < 0. Cells have the size `h` across the neck, where the concrete cracks.
DefineConstant[ h = 0.7, order = 1 ];
height = 80;  base = 78;  crest = 12;  neck = 50;  batter = 8;  rock = 120;

Point(1) = {0, 0, 0};  Point(2) = {base, 0, 0};  Point(3) = {batter + crest, neck, 0};
Point(4) = {batter + crest, height, 0};  Point(5) = {batter, height, 0};  Point(6) = {batter, neck / 2, 0};
Point(7) = {-rock, 0, 0};  Point(8) = {-rock, -rock, 0};
Point(9) = {base + rock, -rock, 0};  Point(10) = {base + rock, 0, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {1, 7};  Line(8) = {7, 8};  Line(9) = {8, 9};  Line(10) = {9, 10};  Line(11) = {10, 2};
Curve Loop(1) = {1:6};  Plane Surface(1) = {1};
Curve Loop(2) = {7:11, -1};  Plane Surface(2) = {2};

// The cells grow with the distance from the neck, from the heel and from the dam.
For i In {1:3}
  Field[i] = Box;  Field[i].ZMin = -1;  Field[i].ZMax = 1;  Field[i].VOut = 60 * h;  Field[i].Thickness = 130;
EndFor
Field[1].XMin = 0;  Field[1].XMax = batter + crest + 2;  Field[1].YMin = neck - 4;  Field[1].YMax = neck + 3;
Field[2].XMin = 0;  Field[2].XMax = 6;  Field[2].YMin = 0;  Field[2].YMax = 0;
Field[3].XMin = 0;  Field[3].XMax = base;  Field[3].YMin = 0;  Field[3].YMax = height;
Field[1].VIn = h;  Field[2].VIn = 1.5 * h;  Field[3].VIn = Min(6 * h, 4.2);
Field[4] = Min;  Field[4].FieldsList = {1, 2, 3};
Background Field = 4;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = order;

Physical Surface("concrete") = {1};
Physical Surface("rock") = {2};
Physical Curve("upstream") = {5, 6};
Physical Curve("downstream") = {2, 3};
Physical Curve("base") = {1};
Physical Curve("far_rock") = {8, 9, 10};
Physical Point("crest") = {5};
Physical Point("heel") = {1};
