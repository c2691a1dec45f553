// Runs the core without R on seeded cases, and prints each decision. tools/harden.sh compares
// what it prints on several platforms. It fails if a plain fault is missed.
#include <cstdio>
#include <exception>
#include <string>

#include "../src/core/base/random.h"
#include "../src/core/method/method.h"
#include "../src/core/watch/feed.h"

namespace {

using outseq::Context;
using outseq::Sequences;
using std::size_t;

constexpr size_t kSequences = 8;
constexpr size_t kRows = 600;
constexpr size_t kCases = 30;

// Sums of uniform values are the same on every platform, which logarithms need not be.
double noise(outseq::Random& random) {
  double sum = -6;
  for (int i = 0; i < 12; ++i) sum += static_cast<double>(random.below(1U << 20U)) / (1U << 20U);
  return sum;
}

// The first sequence is `shift` higher from the row `onset` on, in its first variable.
class Case {
 public:
  Case(size_t seed, size_t variables, double shift, size_t onset, double load)
      : values_(kSequences * variables * kRows) {
    outseq::Random random(seed, 0);
    for (size_t i = 0; i < values_.size(); ++i) {
      const double curve = load * std::abs(static_cast<double>(i % 100) - 50);
      values_[i] = noise(random) + curve + (i >= onset && i < kRows ? shift : 0);
    }
    data.variables = variables;
    for (size_t j = 0; j < kSequences; ++j)
      data.items.push_back({&values_[j * variables * kRows], kRows, kRows});
  }

  Sequences data;

 private:
  std::vector<double> values_;
};

std::string decide(const Sequences& data, const outseq::Method& request, Context& context) {
  const outseq::Result result = outseq::run_test({data}, request, nullptr, context);
  std::string text;
  for (size_t j = 0; j < result.rows.size(); ++j) {
    if (result.rows[j].named) text += " s" + std::to_string(j);
  }
  for (const outseq::Episode& one : result.episodes) {
    text += " from " + std::to_string(std::lround(one.start));
  }
  return text;
}

std::string by_paper(const Sequences& data, Context& context) {
  outseq::PaperMethod request;
  request.design.budget = 1e8;
  request.design.kernel.bandwidth = 1;
  request.design.schedule = {0, 1, 1, {0.05}, {0.05}};
  return decide(data, request, context);
}

std::string by_default(const Sequences& data, Context& context) {
  outseq::RuleMethod request;
  request.design.schedule.first = 0;
  request.centering = outseq::Centering::kIfShared;
  request.views = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  return decide(data, request, context);
}

std::string by_watch(const Sequences& data, Context& context) {
  namespace watch = outseq::watch;
  watch::State state;
  state.columns.exposed.resize(data.variables);
  state.resize(kSequences);
  watch::Update update = {data, std::vector<size_t>(kSequences)};
  std::iota(update.members.begin(), update.members.end(), size_t{0});
  std::string text;
  for (const watch::Event& event :
       watch::feed(update, {{outseq::Direction::kNone}, 1e6}, state, context).events) {
    text += " s" + std::to_string(event.member) + " at " + std::to_string(std::lround(event.time));
  }
  return text;
}

bool run_cases() {
  Context context(2, [](double /*share*/) {});
  bool right = true;
  for (size_t seed = 0; seed < kCases; ++seed) {
    const size_t variables = 1 + seed % 3;
    const double shift = static_cast<double>(seed % 5) * static_cast<double>(seed % 5) / 2;
    const Case plain(seed, variables, shift, 0, 0);
    const Case loaded(seed, variables, shift, kRows / 2, 0.2);
    for (const auto& [name, text] : {std::pair("paper", by_paper(plain.data, context)),
                                     std::pair("default", by_default(loaded.data, context)),
                                     std::pair("watch", by_watch(loaded.data, context))}) {
      std::printf("%u %s:%s\n", static_cast<unsigned>(seed), name, text.c_str());
      right = right && (shift < 4 || text.rfind(" s0", 0) == 0);
    }
  }
  return right;
}

}  // namespace

int main() {
  try {
    return run_cases() ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
