// A cantilever block of 2 n^3 equal cubes.
DefineConstant[ n = 14 ];
Point(1) = {0, 0, 0};
Extrude {200, 0, 0} { Point {1}; Layers {2 * n}; }
Extrude {0, 100, 0} { Curve {:}; Layers {n}; Recombine; }
Extrude {0, 0, 100} { Surface {:}; Layers {n}; Recombine; }
Physical Volume("concrete") = Volume {:};
Physical Surface("wall") = Surface In BoundingBox {-1, -1, -1, 1e-3, 101, 101};
