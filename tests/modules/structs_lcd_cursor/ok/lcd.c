#include <stdint.h>
#include <string.h>

#define LCD_ROWS 4U
#define LCD_COLS 20U

typedef enum { LCD_OK = 0, LCD_ERROR } LCD_StatusTypeDef;

typedef struct
{
  uint8_t Row;
  uint8_t Col;
  char    Shadow[LCD_ROWS][LCD_COLS];
} LCD_HandleTypeDef;

void LCD_Init(LCD_HandleTypeDef *hlcd)
{
  hlcd->Row = 0U;
  hlcd->Col = 0U;
  (void)memset(hlcd->Shadow, ' ', sizeof(hlcd->Shadow));
}

LCD_StatusTypeDef LCD_SetCursor(LCD_HandleTypeDef *hlcd, uint8_t row, uint8_t col)
{
  if ((row >= LCD_ROWS) || (col >= LCD_COLS))
  {
    return LCD_ERROR;
  }
  hlcd->Row = row;
  hlcd->Col = col;
  return LCD_OK;
}

void LCD_PutChar(LCD_HandleTypeDef *hlcd, char c)
{
  if (c != '\n')
  {
    hlcd->Shadow[hlcd->Row][hlcd->Col] = c;
    hlcd->Col++;
  }
  if ((c == '\n') || (hlcd->Col == LCD_COLS))
  {
    hlcd->Col = 0U;
    hlcd->Row = (uint8_t)((hlcd->Row + 1U) % LCD_ROWS);
  }
}
