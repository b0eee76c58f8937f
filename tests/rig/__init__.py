"""Real CUPS, ArgyllCMS and Gutenprint, with only the last wire simulated: the paper and the serial port."""
