// An L of two legs 100 long and `wall` thick, with its re-entrant corner at (wall, wall). width > 0 makes it a solid.
DefineConstant[ wall = 40, width = 0, h = 20, tip = 20, order = 1, quads = 0 ];
Point(1) = {0, 0, 0, h};  Point(2) = {100, 0, 0, h};  Point(3) = {100, wall, 0, h};
Point(4) = {wall, wall, 0, tip};  Point(5) = {wall, 100, 0, h};  Point(6) = {0, 100, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};  Plane Surface(1) = {1};
If (quads)
  Recombine Surface {1};
EndIf
Physical Point("pin") = {1};  Physical Point("far") = {2};  Physical Point("top") = {6};  Physical Point("corner") = {4};
If (width > 0)
  If (quads)
    Extrude {0, 0, width} { Surface {1}; Layers {2}; Recombine; }
  Else
    Extrude {0, 0, width} { Surface {1}; }
  EndIf
  Physical Volume("concrete") = Volume {:};  Physical Surface("skin") = Surface {:};
Else
  Physical Surface("concrete") = {1};  Physical Curve("skin") = {1:6};
  Physical Curve("east") = {2};  Physical Curve("north") = {5};
EndIf
Mesh.ElementOrder = order;
