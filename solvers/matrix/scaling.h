/* Scalings and matchings that prepare a matrix for pivoting. Every scale is a power of two, so
 * that scaling is exact. Stored zeros count as absent. */
#ifndef HICOND_SCALING_H
#define HICOND_SCALING_H

#include "solvers/matrix/matrix.h"

/*
 * Brings the largest magnitude of every row and column near 1. With row_scale == column_scale the
 * matrix is taken to be symmetric in magnitude, and one scaling serves both sides. The scaled
 * matrix hardly depends on how the caller had scaled rows and columns. With one scaling, the
 * columns of Dirichlet rows are ignored. It takes a few passes, or a matching if diagonals are
 * small.
 */
hicond_status equilibrate(const struct sparse *a, bool is_complex, int threads, double *row_scale,
                          double *column_scale);

/*
 * A matching of rows to columns with the largest product of magnitudes (Duff and Koster, SIAM J.
 * Matrix Anal. Appl. 22, 2001), preferring the diagonal in ties. The scalings bring matched entries
 * near 1 and leave none much larger. column_of_row is -1 for a row that no maximum matching of the
 * chosen kind reaches; *matched is the structural rank. Magnitudes are compared to about 1%, and
 * to a factor of 1.7 where that would take too long. No scaled entry exceeds about 4. A matrix
 * that is structurally singular, or would need scales beyond 2^900, is only equilibrated.
 */
hicond_status match_weighted(const struct sparse *a, bool is_complex, int threads,
                             int32_t *column_of_row, double *row_scale, double *column_scale,
                             int32_t *matched);

/*
 * For a symmetric matrix (Duff and Pralet, SIAM J. Matrix Anal. Appl. 27, 2005): one scaling for
 * both sides, and the matching's cycles split into pairs. partner[i] is the unknown with which i
 * should be able to form a 2x2 pivot, or -1; pairs of two good diagonals are left out.
 */
hicond_status match_symmetric(const struct sparse *a, bool is_complex, int threads,
                              int32_t *partner, double *scale, int32_t *matched);

#endif
