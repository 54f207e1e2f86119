// The alternator in 1,034 quadrilaterals, which AMA cuts into 2,068 triangles. The paper has 2,154.
h = 0.046;
Include "../alternator.geo";
