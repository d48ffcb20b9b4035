// An arch dam 60 m high in a trapezoidal valley, in metres. x runs across the valley, y upstream and z up.
// The dam's quadratic tetrahedra have the size `h`, and those of the rock grow with the distance from it.
// `half` keeps the side x > 0, and names the plane of symmetry "middle".
SetFactory("OpenCASCADE");
DefineConstant[ h = 4, half = 0 ];
height = 60;  radius = 90;  foot = 12;  crest = 4;
floor = 15;  rim = 65;  bank = 125;  bed = 50;  reach = 70;

// The cross-section, turned about the arch's axis; the crown of the upstream face lies at x = y = 0.
Point(1) = {0, 0, 0};  Point(2) = {0, -foot, 0};  Point(3) = {0, -crest, height};  Point(4) = {0, 0, height};
// The valley, drawn along the river.
Point(5) = {-floor, reach, 0};  Point(6) = {floor, reach, 0};  Point(7) = {rim, reach, height};  Point(8) = {-rim, reach, height};
For i In {1:8}
  Line(i) = {i, i % 4 == 0 ? i - 3 : i + 1};
EndFor
Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
Curve Loop(2) = {5:8};  Plane Surface(2) = {2};
Rotate {{0, 0, 1}, {0, -radius, 0}, -Pi / 3} { Surface {1}; }
ring[] = Extrude {{0, 0, 1}, {0, -radius, 0}, 2 * Pi / 3} { Surface {1}; };
valley[] = Extrude {0, -2 * reach - 30, 0} { Surface {2}; };

Box(10) = {-bank, -reach - 30, -bed, 2 * bank, 2 * reach + 30, bed + height};
BooleanDifference(11) = { Volume {10}; Delete; }{ Volume {valley[1]}; };
BooleanIntersection(12) = { Volume {ring[1]}; Delete; }{ Volume {valley[1]}; Delete; };
If (half)
  Box(20) = {-2 * bank, -2 * radius, -2 * bed, 2 * bank, 4 * radius, 2 * (bed + height)};
  BooleanDifference(21) = { Volume {11}; Delete; }{ Volume {20}; };
  BooleanDifference(22) = { Volume {12}; Delete; }{ Volume {20}; Delete; };
EndIf
rock = 11 + 10 * half;  dam = rock + 1;
BooleanFragments { Volume {rock, dam}; Delete; }{}

// Of the dam's two faces that reach from its foot to its crest, the upstream one comes further upstream.
e = 0.1;
faces[] = Abs(Boundary { Volume {dam}; });
contact[] = faces[];
contact[] -= Abs(CombinedBoundary { Volume {rock, dam}; });
faces[] -= contact[];
upstream[] = {};  downstream[] = {};
For i In {0:#faces[] - 1}
  box[] = BoundingBox Surface {faces[i]};
  If (box[5] - box[2] > height - e && box[3] - box[0] > floor)
    If (box[4] > -crest / 2)
      upstream[] += faces[i];
    Else
      downstream[] += faces[i];
    EndIf
  EndIf
EndFor

// Roughly the distance from the dam: from its middle surface, and from the valley.
off_arch = Sprintf("Max(Abs(Sqrt(x^2 + (y + %g)^2) - %g) - %g, 0)", radius, radius - foot / 2, foot / 2);
off_valley = Sprintf("Max(Max(0 - z, 0.75 * (Abs(x) - %g - %g * z)), 0)", floor, (rim - floor) / height);
Field[1] = MathEval;
Field[1].F = StrCat(Sprintf("%g * (1 + Sqrt(", h), off_arch, "^2 + ", off_valley, "^2) / 8)");
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;

far = 1000;
Physical Volume("concrete") = {dam};
Physical Volume("rock") = {rock};
Physical Surface("upstream") = {upstream[]};
Physical Surface("downstream") = {downstream[]};
Physical Surface("contact") = {contact[]};
If (half)
  Physical Surface("middle") = Surface In BoundingBox {-e, -far, -far, e, far, far};
Else
  Physical Surface("left_bank") = Surface In BoundingBox {-bank - e, -far, -far, -bank + e, far, far};
EndIf
Physical Surface("right_bank") = Surface In BoundingBox {bank - e, -far, -far, bank + e, far, far};
Physical Surface("bed") = Surface In BoundingBox {-far, -far, -bed - e, far, far, -bed + e};
Physical Surface("ends") = {Surface In BoundingBox {-far, reach - e, -far, far, reach + e, far},
                            Surface In BoundingBox {-far, -reach - 30 - e, -far, far, -reach - 30 + e, far}};
Physical Curve("crest") = Curve In BoundingBox {-rim - 3, -radius, height - e, rim + 3, 8, height + e};
