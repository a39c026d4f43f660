using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;
using OrleansWalks.Contracts;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Cli.Commands;

internal static class ClusterCommand
{
    public static Command Create() =>
        new ExampleCommand("cluster", "List a cluster's silos, with their release, memory and loaded graphs.", "cluster")
            .With(ClusterFlags.All)
            .Does((line, cancellation) => ClusterFlags.IsEmbedded(line)
                ? throw new InvalidInputException("Name the cluster with --cluster, or set OWALK_CLUSTER.")
                : ClusterFlags.WithClientAsync(
                    line, FolderAccess.Read, async client => Print(await client.ListSilosAsync(cancellation)), cancellation));

    private static void Print(IEnumerable<SiloInfo> silos) => Terminal.Print(Terminal.Table(
        ["silo", "state", "release", "threads", "memory", "used", "graphs"],
        silos.Select(silo => silo.Release == "" ? [silo.Address, silo.State, "-", "-", "-", "-", ""] : new[]
        {
            silo.Address,
            silo.State,
            silo.Release,
            $"{silo.Threads}",
            ByteSize.Format(silo.MemoryBytes),
            ByteSize.Format(silo.UsedBytes),
            string.Join(", ", silo.Graphs.Select(graph => $"{graph.Name} ({graph.Slices} slices, {ByteSize.Format(graph.Bytes)})")),
        })));
}
