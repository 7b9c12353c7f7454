/* Memory on the stack. */
#pragma once
void *alloca(size_t size);
