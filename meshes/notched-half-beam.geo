// Half of a beam in three-point bending with a span of 2.5 depths, notched at midspan (x = 0). The shape grows with
// `depth`, while the cells above the notch keep the size h that the material needs.
DefineConstant[ depth = 100, notch_ratio = 0.3, h = 2.5, band = 15 ];
notch = notch_ratio * depth;

Point(1) = {0, 0, 0};  Point(2) = {1.25 * depth, 0, 0};  Point(3) = {1.25 * depth, depth, 0};
Point(4) = {depth / 20, depth, 0};  Point(5) = {0, depth, 0};  Point(6) = {0, notch, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};  Plane Surface(1) = {1};

// The process zone at the peak grows about as the root of the depth.
Field[1] = Box;  Field[1].VIn = h;  Field[1].VOut = depth / 10;  Field[1].Thickness = 0.4 * depth;
Field[1].XMin = -1;  Field[1].XMax = band;  Field[1].YMin = notch - band;  Field[1].YMax = notch + 6 * Sqrt(depth);
Field[1].ZMin = -1;  Field[1].ZMax = 1;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;  Mesh.RecombineAll = 1;

Physical Surface("concrete") = {1};
Physical Curve("support") = {2};  Physical Curve("punch") = {4};  Physical Curve("ligament") = {5};
Physical Point("mouth") = {1};
