"""Excel workbooks in which text stays text, and never becomes a formula or a link."""

import io

import xlsxwriter


def plain_workbook(content: io.BytesIO, constant_memory: bool = False) -> xlsxwriter.Workbook:
    as_text = {"strings_to_formulas": False, "strings_to_urls": False}
    options = {"constant_memory": constant_memory, "default_date_format": "yyyy-mm-dd"}
    return xlsxwriter.Workbook(content, as_text | options)
