#pragma once

// The lengths of a run on a clock of whole ticks. A `tick` of 0 leaves a time as it is. So does a
// time that is a whole number of ticks but for rounding: with a tick of 0.3, 0.9 stays 0.9.
namespace saltus {

double to_nearest_tick(double time, double tick);
double up_to_a_tick(double time, double tick);

/// `time`, or the clock's own value for it if rounding has put that later. A run that is advanced
/// so far leaves none of that instant's events behind.
double through_its_tick(double time, double tick);

}  // namespace saltus
