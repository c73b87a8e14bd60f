#pragma once

#include "report/html/parts.hpp"
#include "saltus/experiment/results.hpp"

// Reports before they are made documents, for the live page to show parts of.
namespace saltus::report::html {

/// Of any results.
Page report_page(const Results& results);

/// Of those that have a `sensitivity`.
Page sensitivity_page(const Results& results);

/// Of a base and one more scenario, or of the base alone. Its diagram and timeline are the last's.
Page what_if_page(const Results& results);

/// How each file of HTML begins, with its Content-Security-Policy and the report's styles. The
/// caller may add to the head, and must close it.
Html open_head(const Html& policy, std::string_view title);

/// With its heading.
Html section_markup(const Section& section);

}  // namespace saltus::report::html
