// The solid bar of the bending cases, 100 deep and 50 wide, in skewed layers of bricks or wedges.
DefineConstant[ wedges = 0 ];
Point(1) = {0, -50, 0};  Point(2) = {200, -50, 0};  Point(3) = {200, 50, 0};  Point(4) = {0, 50, 0};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
Transfinite Curve {1, 3} = 4 Using Progression 1.4;  Transfinite Curve {2, 4} = 3 Using Progression 1.3;
Transfinite Surface {1};
If (!wedges)
  Recombine Surface {1};
EndIf
solid[] = Extrude {0, 0, 50} { Surface {1}; Layers {2}; Recombine; };
Physical Point("pin") = {1};  Physical Point("top") = {4};  Physical Point("far") = {2};
Physical Volume("concrete") = {solid[1]};
Physical Surface("left") = {solid[5]};  Physical Surface("right") = {solid[3]};
Mesh.ElementOrder = 2;  Mesh.SecondOrderIncomplete = wedges;
