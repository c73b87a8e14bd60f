#include "report/fit.hpp"
#include "report/html/markup.hpp"
#include "saltus/report/report.hpp"

namespace saltus {
namespace {

using report::html::Html;

std::string plain_page(std::string_view title, std::string_view text) {
  return Html(
             "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
             "<meta name=\"generator\" content=\"Saltus\"><title>{}</title><style>{}</style>"
             "</head><body><pre>{}</pre></body></html>\n",
             title, Html::stylesheet(), Html::verbatim(text))
      .text();
}

}  // namespace

std::string to_html(const Results& results) {
  return plain_page(results.model,
                    to_text(results, {.all_metrics = true}) + warnings_to_text(results));
}

std::string report::fit_to_html(const fitting::FitResults& results) {
  return plain_page(results.file, fit_to_text(results));
}

}  // namespace saltus
