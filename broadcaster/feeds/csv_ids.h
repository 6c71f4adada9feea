/* Finds the column that names the objects of a CSV with times, where no column has a usual name for that. */
#ifndef ADX_CSV_IDS_H
#define ADX_CSV_IDS_H

#include "platform/text/columns.h"
#include "platform/text/csv.h"

/* `header` is the row at hand, and stays so. Returns the column, or -1 if no column plainly is one. */
int adx_csv_find_id_by_values(const adx_csv *header, const adx_columns *columns);

#endif
