/* The nearest point that meets the rows, by the dual active-set method of Goldfarb and Idnani
   (1983). The active normals are made orthogonal but not of unit length, so no square root is
   needed. Lengths and angles of normals are measured with the inverse of the weight. */
typedef struct {
  int size;
  int rows[NAME_UNKNOWNS + 1]; /* The active rows, and then the row that is entering. */
  NAME_real multipliers[NAME_UNKNOWNS + 1];
  /* Normal j is across[j], plus shares[j][i] times across[i] for each i < j. */
  NAME_real across[NAME_UNKNOWNS + 1][NAME_UNKNOWNS];
  NAME_real shares[NAME_UNKNOWNS + 1][NAME_UNKNOWNS];
  /* The inverse weight times across[j]. It changes row j's level at the rate squares[j], and
     leaves the earlier rows' levels as they are. */
  NAME_real moves[NAME_UNKNOWNS + 1][NAME_UNKNOWNS];
  NAME_real squares[NAME_UNKNOWNS + 1];
} NAME_basis;

static inline void NAME_subtract(NAME_real* from, NAME_real times, const NAME_real* vector) {
  NAME_UNROLLED
  for (int k = 0; k < NAME_UNKNOWNS; ++k) from[k] -= times * vector[k];
}

/* Gram-Schmidt for normal j, twice over for accuracy. Returns 0 if the earlier normals span it. */
static inline int NAME_orthogonalise(NAME_basis* basis, int j) {
  NAME_real* const across = basis->across[j];
  NAME_real spanned = 0;
  for (int k = 0; k < NAME_UNKNOWNS; ++k) {
    across[k] = NAME_normals[basis->rows[j]][k];
    basis->shares[j][k] = 0;
  }
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (int i = 0; i < j; ++i) {
      const NAME_real share = NAME_dot(across, basis->moves[i], NAME_UNKNOWNS) / basis->squares[i];
      NAME_subtract(across, share, basis->across[i]);
      basis->shares[j][i] += share;
      spanned += share * share * basis->squares[i];
    }
  }
  for (int k = 0; k < NAME_UNKNOWNS; ++k) {
    basis->moves[j][k] = NAME_dot(NAME_inverse[k], across, NAME_UNKNOWNS);
  }
  basis->squares[j] = NAME_dot(across, basis->moves[j], NAME_UNKNOWNS);
  return j < NAME_UNKNOWNS && basis->squares[j] > NAME_NOISE * NAME_NOISE * spanned;
}

/* Moves the point until `row` is active, and drops each row whose multiplier reaches zero on the
   way. Returns 0 if the rows conflict, or the work runs out. */
static inline int NAME_activate(NAME_basis* basis, const NAME_real* base, int row, NAME_real* point,
                                long* work) {
  basis->rows[basis->size] = row;
  basis->multipliers[basis->size] = 0;
  while ((*work -= NAME_PIVOT) >= 0) {
    const int size = basis->size;
    const int independent = NAME_orthogonalise(basis, size);
    NAME_real rates[NAME_UNKNOWNS]; /* At which the multipliers fall. */
    NAME_real length = NAME_LARGEST;
    int leaving = -1;
    if (independent) length = (NAME_level(base, row, point) - NAME_AIM) / basis->squares[size];
    for (int j = 0; j < NAME_UNKNOWNS; ++j) rates[j] = basis->shares[size][j];
    for (int j = size - 1; j >= 0; --j) {
      for (int i = j + 1; i < size; ++i) rates[j] -= basis->shares[i][j] * rates[i];
      if (rates[j] > 0 && basis->multipliers[j] < length * rates[j]) {
        length = basis->multipliers[j] / rates[j];
        leaving = j;
      }
    }
    if (!(length < NAME_LARGEST)) return 0;
    for (int j = 0; j < size; ++j) basis->multipliers[j] -= length * rates[j];
    basis->multipliers[size] += length;
    if (independent) NAME_subtract(point, length, basis->moves[size]);
    if (leaving < 0) {
      /* One step of refinement, so that a distant start costs no accuracy in the active rows. */
      for (int j = 0; j <= size; ++j) {
        const NAME_real excess = NAME_level(base, basis->rows[j], point) - NAME_AIM;
        NAME_subtract(point, excess / basis->squares[j], basis->moves[j]);
      }
      basis->size = size + 1;
      return 1;
    }
    basis->size = size - 1;
    for (int j = leaving; j < size; ++j) {
      basis->rows[j] = basis->rows[j + 1];
      basis->multipliers[j] = basis->multipliers[j + 1];
      if (j < size - 1 && !NAME_orthogonalise(basis, j)) return 0;
    }
  }
  return 0;
}

/* A normal's squared length, by the diagonal of the inverse weight. It only ranks the rows. */
static inline NAME_real NAME_square(int row) {
  NAME_real square = 0;
  NAME_UNROLLED
  for (int k = 0; k < NAME_UNKNOWNS; ++k) {
    square += NAME_normals[row][k] * NAME_inverse[k][k] * NAME_normals[row][k];
  }
  return square;
}

/* Moves `point`, an offset from the equilibrium, to the nearest one that meets the rows. Returns 0
   if it stops short. A pass over all rows lists the broken ones, and later passes visit only those
   that are still broken, until none is. A visit costs one unit of work. */
static inline int NAME_nearest(const NAME_real* base, NAME_real* point) {
  NAME_basis basis;
  unsigned short broken[NAME_ROWS];
  long work = NAME_WORK;
  int count = 0;
  basis.size = 0;
  for (;;) {
    const int all = count == 0;
    const int visits = all ? NAME_ROWS : count;
    NAME_real furthest = 0; /* The squared distance to the worst row. */
    int worst = 0;
    if ((work -= visits) < 0) return 0;
    count = 0;
    for (int at = 0; at < visits; ++at) {
      const int row = all ? at : broken[at];
      const NAME_real level = NAME_level(base, row, point);
      if (!(level > NAME_EDGE)) continue;
      broken[count++] = (unsigned short)row;
      const NAME_real square = NAME_square(row), excess = level - NAME_AIM;
      if (!(square > 0)) return 0; /* No move changes this row. */
      if (excess * excess >= furthest * square) {
        furthest = excess * excess / square;
        worst = row;
      }
    }
    if (count == 0 && all) return 1;
    if (count > 0 && !NAME_activate(&basis, base, worst, point, &work)) return 0;
  }
}
