# splinelife standalone board. "splinelife deploy" replaces a main.py that starts with these three words.
from splinemon.device import Device

Device(standalone=True).run()
