// A quarter of a ring, or with `solid` an eighth of a hollow ball, in the positive quadrant.
DefineConstant[ inner = 30, outer = 100, cells = 8, order = 2, solid = 0 ];
SetFactory("OpenCASCADE");
e = 1e-3 * inner;  far = 2 * outer;
If (solid)
  Sphere(1) = {0, 0, 0, outer, 0, Pi / 2, Pi / 2};  Sphere(2) = {0, 0, 0, inner};
  BooleanDifference(3) = { Volume {1}; Delete; }{ Volume {2}; Delete; };
  Physical Volume("concrete") = {3};
  Physical Surface("x0") = Surface In BoundingBox {-e, -far, -far, e, far, far};
  Physical Surface("y0") = Surface In BoundingBox {-far, -e, -far, far, e, far};
  Physical Surface("z0") = Surface In BoundingBox {-far, -far, -e, far, far, e};
  Physical Surface("bore") = Surface In BoundingBox {-e, -e, -e, inner + e, inner + e, inner + e};
Else
  Point(1) = {0, 0, 0};  Point(2) = {inner, 0, 0};  Point(3) = {outer, 0, 0};
  Point(4) = {0, outer, 0};  Point(5) = {0, inner, 0};
  Line(1) = {2, 3};  Circle(2) = {3, 1, 4};  Line(3) = {4, 5};  Circle(4) = {5, 1, 2};
  Curve Loop(1) = {1:4};  Plane Surface(1) = {1};
  Physical Surface("concrete") = {1};
  Physical Curve("x0") = {3};  Physical Curve("y0") = {1};  Physical Curve("bore") = {4};
EndIf
Field[1] = MathEval;  Field[1].F = Sprintf("Sqrt(x * x + y * y + z * z) * %g", Pi / 2 / cells);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;  Mesh.MeshSizeFromPoints = 0;  Mesh.ElementOrder = order;
