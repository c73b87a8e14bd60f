#pragma once

// All that a model of processes needs.

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/container.hpp"
#include "saltus/process/delay.hpp"
#include "saltus/process/errors.hpp"
#include "saltus/process/holding.hpp"
#include "saltus/process/process.hpp"
#include "saltus/process/resource.hpp"
#include "saltus/process/resource_set.hpp"
#include "saltus/process/signal.hpp"
#include "saltus/process/start.hpp"
#include "saltus/process/statistics.hpp"
#include "saltus/process/store.hpp"
#include "saltus/process/when.hpp"
