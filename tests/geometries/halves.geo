// A bar of two squares of side 100, "first" and "second", along x.
DefineConstant[ cells = 2 ];
Point(1) = {0, 0, 0};
left[] = Extrude {0, 100, 0} { Point {1}; Layers {cells}; };
first[] = Extrude {100, 0, 0} { Curve {left[1]}; Layers {cells}; Recombine; };
second[] = Extrude {100, 0, 0} { Curve {first[0]}; Layers {cells}; Recombine; };
Physical Surface("first") = {first[1]};  Physical Surface("second") = {second[1]};
Physical Curve("left") = {left[1]};  Physical Curve("right") = {second[0]};  Physical Point("pin") = {1};
