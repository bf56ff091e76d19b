#include "analysis/geometry/edge_walk.hpp"

#include <Eigen/LU>
#include <random>
#include <unordered_set>

#include "analysis/base/dense.hpp"
#include "analysis/base/workspace.hpp"
#include "analysis/geometry/tolerances.hpp"

namespace oinf::detail {
namespace {

constexpr unsigned attempts = 4;

// Gives each different basis a number.
class BasisTable {
 public:
  explicit BasisTable(int size) : size_(size), numbers_(0, Key{this}, Key{this}) {}
  BasisTable(const BasisTable&) = delete;
  BasisTable& operator=(const BasisTable&) = delete;

  [[nodiscard]] int count() const { return static_cast<int>(numbers_.size()); }
  [[nodiscard]] const int* at(int number) const { return &rows_[std::size_t{1} * number * size_]; }

  int number_of(std::vector<int> basis) {
    std::sort(basis.begin(), basis.end());
    rows_.insert(rows_.end(), basis.begin(), basis.end());
    const auto [found, fresh] = numbers_.insert(count());
    if (!fresh) rows_.resize(rows_.size() - size_);
    return *found;
  }

 private:
  // Hashes and compares bases by their numbers, which serve as the keys of numbers_.
  struct Key {
    const BasisTable* table;

    std::size_t operator()(int number) const {
      std::uint64_t hash = 0;
      for (int k = 0; k < table->size_; ++k)
        hash = (hash ^ static_cast<std::uint64_t>(table->at(number)[k])) * 0x9e3779b97f4a7c15U + 1;
      return static_cast<std::size_t>(hash ^ (hash >> 32U));
    }
    bool operator()(int a, int b) const {
      return std::equal(table->at(a), table->at(a) + table->size_, table->at(b));
    }
  };

  int size_;
  std::vector<int> rows_;
  std::unordered_set<int, Key, Key> numbers_;
};

class Walker {
 public:
  Walker(const Inequalities& set, double shift, unsigned seed)
      : size_(set.columns),
        count_(set.rows),
        shift_(shift),
        random_(seed),
        H_(dense(set.H, count_, size_)),
        columns_(RowMajor::Zero(size_, padded(count_))),
        limits_(count_),
        closeness_(count_),
        members_(size_, size_),
        vectors_(size_ + 2, size_),
        values_(size_ + 2, padded(count_)),
        table_(size_) {
    columns_.leftCols(count_) = H_.transpose();
    for (double& limit : limits_) limit = 1 - shift * uniform();
  }

  Status run(std::int64_t most, Walk& walk, Monitor& monitor) {
    std::vector<int> basis = first_basis();
    if (basis.empty()) return Status::numerical;
    std::vector<int> waiting{table_.number_of(basis)};
    std::vector<int> arrivals{0};
    // Newest first, which finds new vertices fastest and so meets the limit early.
    while (!waiting.empty()) {
      if (!monitor.proceed(std::int64_t{4} * (count_ + size_) * size_ * size_))
        return Status::interrupted;
      std::copy_n(table_.at(waiting.back()), size_, basis.begin());
      waiting.pop_back();
      if (!visit(basis, walk)) return Status::numerical;
      for (int k = 0; k < size_; ++k) {
        std::vector<int> next = basis;
        next[k] = end_of_edge(k);
        if (next[k] < 0) return Status::numerical;
        const int number = table_.number_of(std::move(next));
        if (number == static_cast<int>(arrivals.size())) {
          waiting.push_back(number);
          arrivals.push_back(0);
        }
        ++arrivals[number];
      }
      if (table_.count() > most) return Status::step_limit;
      if (std::uint64_t{64} * table_.count() * (size_ + 2) > max_bytes)
        return Status::workspace_full;
    }
    // Each edge must have been walked both ways, or rounding has led some step astray.
    const bool closed =
        std::all_of(arrivals.begin(), arrivals.end(), [&](int times) { return times == size_; });
    return closed ? Status::ok : Status::numerical;
  }

 private:
  // The standard fixes the engine's numbers, but not those of its distributions.
  double uniform() { return std::ldexp(static_cast<double>(random_()), -32); }

  // Slides from the origin along ever more facets, to a vertex. Empty if it finds none.
  std::vector<int> first_basis() {
    std::vector<int> basis;
    Vector point = Vector::Zero(size_);
    Dense normals(size_, size_);  // Orthonormal columns that span the facets so far.
    const auto along_facets = [&](Vector vector) {
      for (std::size_t k = 0; k < 2 * basis.size(); ++k) {
        const auto normal = normals.col(static_cast<Eigen::Index>(k % basis.size()));
        vector -= normal.dot(vector) * normal;
      }
      return vector;
    };
    for (int k = 0; k < size_; ++k) {
      Vector direction(size_);
      for (double& entry : direction) entry = uniform() - 0.5;
      direction = along_facets(direction);
      const Vector slack = (limits_ - product(H_, point)).cwiseMax(geometry::tiny_length);
      Vector speeds = product(H_, direction).cwiseQuotient(slack);
      for (const int i : basis) speeds[i] = 0;
      int row = 0;
      if (!(speeds.maxCoeff(&row) > 0)) return {};
      point += direction / speeds[row];
      normals.col(k) = along_facets(H_.row(row)).stableNormalized();
      basis.push_back(row);
    }
    return basis;
  }

  // Records the basis, and leaves each row's rate along each edge in values_.
  bool visit(const std::vector<int>& basis, Walk& walk) {
    Vector limits(size_);
    for (int k = 0; k < size_; ++k) {
      members_.row(k) = H_.row(basis[k]);
      limits[k] = limits_[basis[k]];
    }
    factors_.compute(members_);
    Dense sides(size_, size_ + 2);
    sides << -Dense::Identity(size_, size_), limits, Vector::Ones(size_);
    vectors_ = Dense(factors_.solve(sides)).transpose();
    if (!vectors_.allFinite()) return false;
    for (int k = 0; k < size_ + 2; ++k) {
      kernels().multiply(&vectors_(k, 0), columns_.data(), nullptr, 1, size_, padded(count_),
                         &values_(k, 0));
    }

    closeness_ = limits_ - values_.row(size_).head(count_).transpose();
    if (!(closeness_.minCoeff() > -shift_)) return false;
    closeness_ = closeness_.cwiseMax(1 / geometry::huge_length).cwiseInverse();
    for (const int i : basis) closeness_[i] = 0;

    walk.bases.insert(walk.bases.end(), basis.begin(), basis.end());
    walk.limits.insert(walk.limits.end(), limits.begin(), limits.end());
    walk.shifted.insert(walk.shifted.end(), &vectors_(size_, 0), &vectors_(size_, 0) + size_);
    walk.exact.insert(walk.exact.end(), &vectors_(size_ + 1, 0), &vectors_(size_ + 1, 0) + size_);
    walk.excess.push_back(values_.row(size_ + 1).head(count_).maxCoeff() - 1);
    walk.determinants.push_back(std::abs(factors_.determinant()));
    return true;
  }

  [[nodiscard]] int end_of_edge(int k) const {
    const double* const rates = &values_(k, 0);
    int row = -1;
    double fastest = 0;
    for (int i = 0; i < count_; ++i) {
      const double speed = rates[i] * closeness_[i];
      if (speed > fastest) {
        fastest = speed;
        row = i;
      }
    }
    return row;
  }

  int size_;
  int count_;
  double shift_;
  std::mt19937 random_;
  Dense H_;
  RowMajor columns_;  // H', padded for the kernel.
  Vector limits_;
  Vector closeness_;  // The reciprocal of each slack at the vertex, or zero for its own rows.
  Dense members_;
  Eigen::PartialPivLU<Dense> factors_;
  RowMajor vectors_;  // The edges, then the shifted vertex, then the exact one.
  RowMajor values_;   // The product of each of those with each row of H.
  BasisTable table_;
};

}  // namespace

Status walk_edges(const Inequalities& set, double shift, std::int64_t most, Walk& walk,
                  Monitor& monitor) {
  for (unsigned seed = 0; seed < attempts; ++seed) {
    walk = {};
    const Status status = Walker(set, shift, seed).run(most, walk, monitor);
    if (status != Status::numerical) return status;
  }
  return Status::numerical;
}

}  // namespace oinf::detail
