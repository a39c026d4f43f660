using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Cli.Output;

namespace OrleansWalks.Cli.Commands;

internal static class GraphsCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("file") { Description = "A graph file or folder, or - for standard input." };
        var named = Flag.Text("--name", "name", "The name by which jobs will use it. [default: the file's, up to its first dot]");
        var name = new Argument<string>("name") { Description = "The graph's name." };
        var force = Flag.Switch("--force", "Delete its jobs and their results too.");
        return new ExampleCommand("graphs", "Manage the graphs that a folder or a cluster stores.").With(
            new ExampleCommand("import", "Store a graph, for any number of jobs.", "graphs import edges.txt --undirected --name friends")
                .With([file, named, .. GraphFlags.All, .. ClusterFlags.All])
                .Does((line, cancellation) => ClusterFlags.WithClientAsync(line, FolderAccess.Change, async client =>
                        {
                            var path = line.GetRequiredValue(file);
                            var chosen = line.GetValue(named) ?? Path.GetFileName(path.TrimEnd('/', '\\')).Split('.')[0];
                            var graph = await LoadedGraph.ImportAsync(
                                client,
                                line,
                                chosen is "" or "-" ? throw new InvalidInputException("This graph needs a --name.") : chosen,
                                path,
                                cancellation);
                            Terminal.Say($"stored as '{graph.Name}'");
                        }, cancellation)),
            new ExampleCommand("list", "List the stored graphs.", "graphs list")
                .With(ClusterFlags.All)
                .Does(
                    (line, cancellation) =>
                        ClusterFlags.WithClientAsync(line, FolderAccess.Read, async client =>
                            Terminal.Print(
                                Terminal.Table(
                                    ["name", "vertices", "edges", "ranges", "kind"],
                                    (await client.ListGraphsAsync(cancellation)).Select(graph =>
                                        new[]
                                        {
                                            graph.Name,
                                            $"{graph.Vertices}",
                                            $"{graph.Edges}",
                                            $"{graph.Ranges}",
                                            graph.Vertices == 0 ? "unfinished" : graph.Kind,
                                        }))), cancellation)),
            new ExampleCommand("delete", "Delete a graph, and free what it stored.", "graphs delete friends")
                .With([name, force, .. ClusterFlags.All])
                .Does((line, cancellation) => ClusterFlags.WithClientAsync(line, FolderAccess.Change, async client =>
                        {
                            if (!await client.DeleteGraphAsync(line.GetRequiredValue(name), line.GetValue(force), cancellation))
                            {
                                throw new InvalidInputException(
                                    $"There is no graph named '{line.GetValue(name)}'. `owalk graphs list` shows those there are.");
                            }
                        }, cancellation)));
    }
}
