"""What shows the motion: the report page, the sketch, motion.csv and assembly.glb."""
