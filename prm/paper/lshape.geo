// The L-shape in 72 quadrilaterals, which AMA cuts into 144 triangles.
Include "../lshape.geo";

Transfinite Curve{1 : 4, 20 : 25, 30 : 35} = 3;
Transfinite Curve{10 : 16} = 6 Using Progression (1 / c)^(1 / 5);
