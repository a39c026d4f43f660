using System.Diagnostics;
using System.IO.Compression;
using System.Text;

namespace OrleansWalks.Formats.Tests;

/// <summary>A temporary folder for one test's files.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("owalk-").FullName;

    public static byte[] Gzip(byte[] bytes, CompressionLevel level = CompressionLevel.Optimal)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, level))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Zstd(byte[] bytes)
    {
        using var compressor = new ZstdSharp.Compressor();
        return compressor.Wrap(bytes).ToArray();
    }

    public string PathOf(string name) => Path.Join(Folder, name);

    public string Write(string text, string name = "graph.txt") => Write(Encoding.UTF8.GetBytes(text), name);

    public string Write(byte[] bytes, string name = "graph.txt")
    {
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    /// <summary>Makes a named pipe.</summary>
    public string Pipe()
    {
        using var mkfifo = Process.Start("mkfifo", [PathOf("pipe")]);
        mkfifo.WaitForExit();
        return PathOf("pipe");
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
