// A plate with a round hole, in quadratic triangles that are finest at the hole. Millimetres.
SetFactory("OpenCASCADE");
DefineConstant[ h = 2, coarse = 12, radius = 5 ];
Rectangle(1) = {-60, -40, 0, 120, 80};
Disk(2) = {0, 0, 0, radius};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

Field[1] = MathEval;
Field[1].F = Sprintf("min(%g, %g + abs(sqrt(x * x + y * y) - %g) / 4)", coarse, h, radius);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.ElementOrder = 2;

Physical Surface("concrete") = {3};
Physical Curve("left") = Curve In BoundingBox {-61, -41, -1, -59, 41, 1};
Physical Curve("right") = Curve In BoundingBox {59, -41, -1, 61, 41, 1};
