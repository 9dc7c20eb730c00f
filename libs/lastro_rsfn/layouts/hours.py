"""The messages about the systems' hours."""

from lastro_rsfn.layout import message

_SCHEDULE = "GrdHrio[CodGrd DtHrAbert DtHrFcht TpHrio]"

STR0001 = message("STR0001", "NumCtrlIF ISPBIF DtRef TpHrio?", TpHrio="P E")
STR0001R1 = message("STR0001R1", f"NumCtrlIF ISPBIF {_SCHEDULE}{{0,200}} DtRef DtHrBC")
STR0015 = message("STR0015", "DtHrFcht DtHrBC DtMovto")
STR0016 = message("STR0016", "ISPBPart TpSld? SldRB_CL DtHrBC DtMovto")
STR0017 = message("STR0017", "DtHrAbert DtHrBC DtMovto")
GEN0021 = message("GEN0021", f"ISPBPrestd CodProdt? {_SCHEDULE}+ DtRef DtHrPrestd DtMovto")
