// An eighth of a hollow sphere with the radii 1 and 2, in tetrahedra of size h.
SetFactory("OpenCASCADE");
DefineConstant[ order = 1, h = 0.5 ];
Sphere(1) = {0, 0, 0, 2, 0, Pi / 2, Pi / 2};  Sphere(2) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
BooleanDifference { Volume {1}; Delete; } { Volume {2}; Delete; }
e = 1e-3;
Physical Volume("m") = Volume {:};
Physical Surface("x0") = Surface In BoundingBox {-e, -e, -e, e, 3, 3};
Physical Surface("y0") = Surface In BoundingBox {-e, -e, -e, 3, e, 3};
Physical Surface("z0") = Surface In BoundingBox {-e, -e, -e, 3, 3, e};
Physical Surface("bore") = Surface In BoundingBox {-e, -e, -e, 1.1, 1.1, 1.1};
case[] = Surface {:};  case[] -= Physical Surface {2:5};  Physical Surface("case") = {case[]};
Mesh.MeshSizeMax = h;  Mesh.ElementOrder = order;
