// The unit square in 96 quadrilaterals, which have 384 unknowns at degree 1: a grid of 4 x 4 squares, each cut along
// its falling diagonal. hpgoal splits each of these 32 triangles into three quadrilaterals.

// Point 1 + i + 5 j lies at (i / 4, j / 4).
For j In {0 : 4}
  For i In {0 : 4}
    Point(1 + i + 5 * j) = {i / 4, j / 4, 0};
  EndFor
EndFor
// From point n, line 100 + n runs to the right and line 200 + n runs up. Line 300 + n joins their ends.
For j In {0 : 4}
  For i In {0 : 4}
    n = 1 + i + 5 * j;
    If (i < 4)
      Line(100 + n) = {n, n + 1};
    EndIf
    If (j < 4)
      Line(200 + n) = {n, n + 5};
    EndIf
    If (i < 4 && j < 4)
      Line(300 + n) = {n + 1, n + 5};
    EndIf
  EndFor
EndFor

source[] = {}; goal[] = {}; rest[] = {};
For j In {0 : 3}
  For i In {0 : 3}
    n = 1 + i + 5 * j;
    Curve Loop(2 * n)     = {100 + n, 300 + n, -(200 + n)};
    Curve Loop(2 * n + 1) = {201 + n, -(105 + n), -(300 + n)};
    For upper In {0 : 1}
      Plane Surface(2 * n + upper) = {2 * n + upper};
      If (i + j + upper < 2)
        source[] += 2 * n + upper;
      ElseIf (i + j + upper > 5)
        goal[] += 2 * n + upper;
      Else
        rest[] += 2 * n + upper;
      EndIf
    EndFor
  EndFor
EndFor

Transfinite Curve{:} = 2;
Transfinite Surface{:};

Physical Surface("source", 1) = {source[]};   // x + y <= 0.5
Physical Surface("goal", 2)   = {goal[]};     // x + y >= 1.5
Physical Surface("rest", 3)   = {rest[]};
