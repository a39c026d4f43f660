using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using OrleansWalks;
using OrleansWalks.Cli;
using OrleansWalks.Cli.Commands;
using OrleansWalks.Cli.Output;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Formats;

const int Failed = 1;
const int BadInput = 2;
const int Interrupted = 130;

using var warmStart = WarmStart.Begin(args);
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
var root = new RootCommand("Exact random walks, PageRank with a bound on every vertex, and graph tests.");
Command[] commands =
[
    .. JobKinds.All.Select(RunCommand.For),
    PlanCommand.Create(),
    GenerateCommand.Create(),
    GraphsCommand.Create(),
    JobsCommand.Create(),
    ClusterCommand.Create(),
    ServeCommand.Create(),
];
Array.ForEach(commands, root.Subcommands.Add);
var help = root.Options.OfType<HelpOption>().Single();
help.Action = new HelpWithExamples((HelpAction)help.Action!);

// A label or a file's name may begin with '@'.
var line = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (line.Errors.Count > 0)
{
    // A mistyped option is more use to hear of than what is missing because of it.
    Terminal.Say(line.UnmatchedTokens.Count > 0 ? $"Unexpected argument '{line.UnmatchedTokens[0]}'." : line.Errors[0].Message);
    Terminal.Say($"`owalk {(line.CommandResult.Command == root ? "" : line.CommandResult.Command.Name + " ")}--help` shows the usage.");
    return BadInput;
}

try
{
    var status = await line.InvokeAsync(
        new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = TimeSpan.FromSeconds(5) });
    warmStart?.Succeeded = status == 0 && line.Action != help.Action;
    return status;
}
catch (OutputClosedException)
{
    // The reader has all that it wants.
    return 0;
}
catch (OperationCanceledException)
{
    Terminal.Say("Interrupted.");
    return Interrupted;
}
catch (Exception error)
{
    var expected =
        error is InvalidInputException or JobFailedException or CorruptStateException or IOException or UnauthorizedAccessException;
    Terminal.Say(
        expected ? error.Message
        : error is OutOfMemoryException ? "Out of memory."
        : $"Unexpected {error.GetType().Name}: {error.Message}");
    return error is InvalidInputException ? BadInput : Failed;
}

/// <summary>Declared, because ASP.NET Core would otherwise make it public.</summary>
internal sealed partial class Program;
