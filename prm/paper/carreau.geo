// The channel in 25 x 16 quadrilaterals, which AMA cuts into 800 triangles.
Include "../carreau.geo";

columns[] = {2, 5, 3, 13, 2};
rows[]    = {13, 3};
For j In {0 : 2}
  For i In {0 : 4}
    Transfinite Curve{100 + 10 * j + i} = columns[i] + 1;
  EndFor
EndFor
For j In {0 : 1}
  Transfinite Curve{200 + 10 * j : 205 + 10 * j} = rows[j] + 1;
EndFor
