"""The GEN messages about certificates."""

from lastro_rsfn.layout import message

GEN0006 = message("GEN0006", "NumCtrlIF ISPBIF CodCertifrAtv CertifAtv Hist? DtMovto")
GEN0006R1 = message("GEN0006R1", "NumCtrlIF ISPBIF DtHrBC DtMovto")
GEN0007 = message("GEN0007", "ISPBIFCertif CertifDig CodCertifrAtv CertifAtv DtHrBC DtMovto")
GEN0008 = message("GEN0008", "NumCtrlIF ISPBIF ISPBIFCertif DtMovto")
GEN0008R1 = message("GEN0008R1", "NumCtrlIF ISPBIF ISPBIFCertif CertifDig DtHrBC? DtMovto")
