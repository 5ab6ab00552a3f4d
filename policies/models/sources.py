"""The five works that the models come from."""

SOURCES = {
    "alotaibi-2023": (
        "N. M. Alotaibi, P. Scarf, C. A. V. Cavalcante, R. S. Lopes, A. L. de Oliveira e Silva, "
        "A. J. S. Rodrigues and S. A. Alyami, “Modified-opportunistic inspection and the case of "
        "remote, groundwater well-heads”, Reliability Engineering and System Safety, 2023."
    ),
    "adele-2025": (
        "E. O. Adele, “Opportunistic inspection policy for groundwater well-heads addressing "
        "default”, master's dissertation, Universidade Federal de Pernambuco, 2025."
    ),
    "rico-2025": (
        "O. J. Rico Correa, “Desenvolvimento de uma política de manutenção para sistemas de "
        "distribuição de água”, master's dissertation, Universidade Federal de Pernambuco, 2025."
    ),
    "lima-2025": (
        "V. H. R. Lima, C. A. V. Cavalcante and P. Do, “A delay-time model for inspector team "
        "assignment and non-periodic inspection intervals”, 2025, doi:10.1007/s42524-025-5143-6."
    ),
    "aribisala-2023": (
        "A. A. Aribisala, “Contributions of maintenance policies for centrifugal pumps used in an "
        "iron ore concentrate plant”, doctoral thesis, Universidade Federal de Pernambuco, 2023."
    ),
}
