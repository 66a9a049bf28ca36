// A recorded macro, written against fuzzyfd 0.1.0. `here` is a folder that holds in/gasket.png.
open(here + "in/gasket.png");
run("fuzzyfd Measure...", "method=fuzzy,box sizes=2,4,8,16 stack=current regions=image");
run("fuzzyfd Batch Folder...", "input=[" + here + "in] method=box threshold=127 sizes=1,2,4");
run("fuzzyfd Local Map...", "method=fuzzy window=5 step=4");
run("fuzzyfd Generate...", "system=gasket size=64");
run("fuzzyfd Measure...", "method=fuzzy");
