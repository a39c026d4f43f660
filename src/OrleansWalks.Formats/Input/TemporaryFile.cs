namespace OrleansWalks.Formats.Input;

/// <summary>Room in the temporary folder for what a reader must go back to.</summary>
internal static class TemporaryFile
{
    public static FileStream Create() =>
        new(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
}
