// A gravity dam on a block of rock, with a joint at its base and one at a lift. Metres; y is up.
// With top = base it is a rectangular block. `width` extrudes it along z into a solid.
DefineConstant[ height = 80, base = 60, top = 6, neck = 0.9, lift = 0.4, batter = 0, slope = 0, rock = 1,
                h = 2, fine = 1, quads = 0, width = 0, layers = 1 ];
yn = neck * height; yl = lift * height; xn = batter + top; toe = -slope * base;
xl = base + (xn - base) * (yl - toe) / (yn - toe); R = rock * height;
Point(1) = {0, 0, 0, h * fine}; Point(2) = {base, toe, 0, h}; Point(3) = {xl, yl, 0, h}; Point(4) = {xn, yn, 0, h};
Point(5) = {xn, height, 0, h}; Point(6) = {batter, height, 0, h}; Point(7) = {batter, yl, 0, h};
Point(8) = {-R, 0, 0, 6 * h}; Point(9) = {-R, -R + toe, 0, 8 * h}; Point(10) = {base + R, -R + toe, 0, 8 * h};
Point(11) = {base + R, toe, 0, 6 * h};
For i In {1:6}
  Line(i) = {i, i + 1};
EndFor
Line(7) = {7, 1}; Line(8) = {7, 3}; Line(9) = {1, 8}; Line(10) = {8, 9}; Line(11) = {9, 10}; Line(12) = {10, 11};
Line(13) = {11, 2};
Curve Loop(1) = {1, 2, -8, 7}; Curve Loop(2) = {8, 3, 4, 5, 6}; Curve Loop(3) = {9, 10, 11, 12, 13, -1};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor
If (quads)
  Recombine Surface {1:3};
EndIf
If (width == 0)
  Physical Surface("concrete") = {1, 2}; Physical Surface("rock") = {3};
  Physical Curve("base") = {1}; Physical Curve("lift") = {8}; Physical Curve("upstream") = {6, 7};
  Physical Curve("downstream") = {2, 3, 4}; Physical Curve("far") = {10, 11, 12}; Physical Curve("crest") = {5};
Else
  If (layers > 0)
    lower[] = Extrude {0, 0, width} { Surface{1}; Layers{layers}; Recombine; };
    upper[] = Extrude {0, 0, width} { Surface{2}; Layers{layers}; Recombine; };
    ground[] = Extrude {0, 0, width} { Surface{3}; Layers{layers}; Recombine; };
  Else
    lower[] = Extrude {0, 0, width} { Surface{1}; };
    upper[] = Extrude {0, 0, width} { Surface{2}; };
    ground[] = Extrude {0, 0, width} { Surface{3}; };
  EndIf
  Physical Volume("concrete") = {lower[1], upper[1]}; Physical Volume("rock") = {ground[1]};
  Physical Surface("base") = {lower[2]}; Physical Surface("lift") = {lower[4]};
  Physical Surface("upstream") = {lower[5], upper[6]}; Physical Surface("downstream") = {lower[3], upper[3], upper[4]};
  Physical Surface("far") = {ground[3], ground[4], ground[5]}; Physical Surface("crest") = {upper[5]};
EndIf
