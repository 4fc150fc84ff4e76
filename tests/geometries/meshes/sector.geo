// A quarter of the ring 1 < r < 2, or what it sweeps in an eighth of a turn about the line x = -1.
// The names in sectors/ tell the shape and the order; i marks Mesh.SecondOrderIncomplete, b a binary
// file, and a number the version. Curved tetrahedra need -optimize_ho.
//
//   gmsh -3 sector.geo -order 2 -setnumber solid 1 -bin -o sectors/tet2_b.vtk
DefineConstant[squares = 0, solid = 0];

Point(1) = {0, 0, 0, 9}; Point(2) = {1, 0, 0, 9}; Point(3) = {2, 0, 0, 9};
Point(4) = {0, 2, 0, 9}; Point(5) = {0, 1, 0, 9};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 2; Transfinite Curve{2, 4} = 3; Transfinite Surface{1};
If (squares)
  Recombine Surface{1};
EndIf

If (solid == 1)
  made[] = Extrude {{0, 1, 0}, {-1, 0, 0}, -Pi/4} {Surface{1};};
ElseIf (solid == 2)
  made[] = Extrude {{0, 1, 0}, {-1, 0, 0}, -Pi/4} {Surface{1}; Layers{2}; Recombine;};
EndIf
If (solid)
  Physical Surface("rim", 5) = {made[3]}; Physical Volume("all", 7) = {made[1]};
Else
  Physical Curve("rim", 5) = {2}; Physical Surface("all", 7) = {1};
EndIf
