"""The app. Streamlit is imported here and by the page scripts, and nowhere else."""
