#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "modelling/film.hpp"
#include "models/flow/observe/film/scenery.hpp"

namespace saltus::flow {

/// Names an actor or a stay for as long as it lasts. 0 is for those that are only counted.
using Ticket = std::uint64_t;

/// An entity or a batch that is followed, so that it has a colour and a story.
struct Actor {
  Index flow = 0;
  std::uint64_t number = 0;
  double arrived = 0;
  std::uint64_t members = 0;  ///< Of a batch.
  std::string repaired;       ///< The resource, for a repair.
};

/// Someone's stay in one spot and one state, with the servers that it takes there. The
/// enumerations are in the order of src/animation/scenes/flow/script.js.
struct Stay {
  enum class Doing {
    nothing,
    waiting,
    at_door,
    preempted,
    served,
    holding,
    delayed,
    blocked,
    carried
  };
  enum class Servers { unused, busy, setting_up, blocked, wrapping_up, stalled };

  bool operator==(const Stay&) const = default;

  Ticket actor = 0;
  Index spot = none;  ///< Only one who is carried has none.
  Doing doing = Doing::nothing;
  Servers servers = Servers::unused;
  bool is_elsewhere = false;  ///< The actor itself is drawn at another of its stays.
  double units = 0;
  double rank = 0;          ///< In a queue that has priorities.
  std::uint64_t seats = 0;  ///< A bit for each server.
  Ticket carrier = 0;
  const std::string* name = nullptr;  ///< What it waits for or uses, if not just the spot.
};

/// Keeps up with the state of a run, and writes it and then each change within the reel's span.
class Script {
 public:
  /// What is known of a spot's servers, beside their jobs.
  struct Duty {
    double on_duty = 0;
    double down = 0;               ///< Of those.
    std::uint64_t down_seats = 0;  ///< A bit for each, on duty or not.

    bool operator==(const Duty&) const = default;
  };

  /// What a spot holds now, and the most that it has within the span.
  struct Record {
    double stays = 0;
    double units = 0;
    double level = 0;
    Duty duty;
    double peak = 0;  ///< Of stays, or of a stock's level.
    double peak_servers = 0;
  };

  /// A node, and whether its stocks are meant. Otherwise its queues or its crowd are.
  using Series = std::pair<Index, bool>;
  using Points = std::vector<std::pair<double, double>>;

  /// Stands for `unlimited` servers, so that totals can be kept by adding changes.
  static constexpr double countless = 1e9;

  Script(const Plan& plan, const Scenery& scenery, film::Reel& reel);

  /// To be called before anything at that time is told. Nothing may be if it gives false.
  bool reach(double time);
  bool has_begun() const { return has_begun_; }

  /// Gives 0 if too many are followed already.
  Ticket enter(Actor actor);
  void set_attributes(Ticket actor, std::span<const double> values);
  /// It comes by that node at this instant.
  void pass(Ticket actor, Index node);
  /// One more has come in or gone out at that node.
  void count(Index node);
  void arrive(Ticket actor);
  void leave(Ticket actor, Index outcome);
  void retire(Ticket actor) { actors_.erase(actor); }

  Ticket open(const Stay& stay);
  void close(Ticket ticket, const Stay& stay);
  const Duty& duty(Index spot) const { return records_[spot].duty; }
  void set_duty(Index spot, const Duty& duty);
  void set_level(Index spot, double level);
  /// All of this instant has been told.
  void settle();

  const film::Tape& tape() const { return tape_; }
  const std::vector<std::string>& names() const { return names_; }
  const std::vector<Record>& records() const { return records_; }
  const Points& line(Series series) const { return lines_.at(series); }

 private:
  enum class Cue {
    instant,
    opening,
    enter,
    attribute,
    pass,
    count,
    arrive,
    leave,
    open,
    close,
    extras,
    duty,
    level
  };

  struct Followed {
    Actor actor;
    std::vector<double> attributes;
    std::uint64_t place = 0;  ///< Among those written.
    int passes = 0;           ///< At `passed`.
    double passed = 0;
  };

  struct Written {
    Stay stay;
    std::string name;  ///< The stay's, which may not outlast the run.
    std::uint64_t place = 0;
  };

  /// Those who are only counted, by their spot and their states.
  using Extras = std::tuple<Index, Stay::Doing, Stay::Servers>;
  struct Amount {
    double stays = 0;
    double units = 0;
  };

  void begin();
  void cue(Cue what);
  void cue(Cue what, const Followed& actor);
  void refer_to(Ticket actor);
  void write_name(const std::string& name);
  void write_entry(Followed& followed);
  void write_attribute(const Followed& followed, std::size_t attribute);
  void write_stay(Written& written);
  void write_spot(Index spot);
  void tally(const Stay& stay, double sign);
  void count_extra(const Stay& stay, double sign);

  const Plan& plan_;
  const Scenery& scenery_;
  film::Reel& reel_;
  film::Tape& tape_;
  bool has_begun_ = false;
  bool is_instant_written_ = false;
  double now_ = 0;
  Ticket last_ticket_ = 0;
  std::uint64_t actors_written_ = 0;
  std::uint64_t stays_written_ = 0;
  std::map<Ticket, Followed> actors_;
  std::map<Ticket, Written> stays_;
  std::vector<Record> records_;
  std::vector<std::pair<Duty, double>> written_spots_;  // With their levels.
  std::map<std::string, std::size_t> name_places_;
  std::vector<std::string> names_;
  std::map<Series, Points> lines_;
  std::map<Series, double> totals_;
  // What has changed since it was last written.
  std::map<Extras, Amount> extras_;
  std::map<Index, std::uint64_t> counts_;
  std::vector<Index> changed_spots_;
};

}  // namespace saltus::flow
