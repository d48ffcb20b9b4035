// A plane cantilever of equal square cells.
DefineConstant[ length = 200, depth = 40, h = 2 ];
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, length, depth};
Transfinite Curve {1, 3} = length / h + 1;
Transfinite Curve {2, 4} = depth / h + 1;
Transfinite Surface {1};
Recombine Surface {1};
Physical Surface("concrete") = {1};  Physical Curve("wall") = {4};  Physical Curve("tip") = {2};
