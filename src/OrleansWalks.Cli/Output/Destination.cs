using System.CommandLine;
using OrleansWalks.Cli.Options;
using OrleansWalks.Client;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Formats;
using OrleansWalks.Formats.Options;

namespace OrleansWalks.Cli.Output;

/// <summary>
/// The files that a job's result and report go to. They are opened before the job, and appear only once it has succeeded.
/// </summary>
internal sealed class Destination : IDisposable
{
    private static readonly Option<string?> Output = Flag.Output();
    private static readonly Option<string?> Report = Flag.Text(
        "--report",
        "file",
        "Write the run's report: JSON, or a page if the name ends in .html.");
    private static readonly Option<ResultFormat?> Format = Flag.Choice(
        "--format",
        "Walks as text, npy or parquet; scores as tsv, or csv for spreadsheets. [default: by a .npy or .parquet name, else text]",
        ResultFormat.Choices);
    private static readonly Option<string?> Labels = Flag.Text(
        "--labels",
        "file",
        "Where an npy's labels go. [default: beside it, as NAME.labels.txt]");

    private readonly List<OutputFile> _files = [];
    private readonly List<string> _taken;
    private readonly ParseResult _line;
    private ResultWriter? _result;
    private OutputFile? _report;
    private string? _note;

    private Destination(ParseResult line, IEnumerable<string?> inputs) =>
        (_line, _taken) = (line, [.. inputs.OfType<string>().Where(File.Exists).Select(Resolve)]);

    public static IEnumerable<Option> Flags(ResultForm form) =>
        form == ResultForm.Walks ? [Output, Format, Labels, Report] : [Output, Format, Report];

    /// <summary>Refuses to write over any of <paramref name="inputs"/>.</summary>
    public static Destination Open(ParseResult line, JobRequest request, string?[] inputs, bool detached, CancellationToken cancellation)
    {
        if (detached && Flags(ResultForm.Walks).FirstOrDefault(option => line.GetResult(option) is not null) is { } needless)
        {
            throw new InvalidInputException($"With --detach nothing is written. Give {needless.Name} to `owalk jobs result`.");
        }

        var destination = new Destination(line, [.. inputs, line.GetValue(GraphFlags.Vertices)]);
        try
        {
            destination.OpenFiles(JobKinds.Of(request).Form);

            // Even if the command is stuck on a pipe when it is interrupted, it leaves no partial file.
            cancellation.Register(destination.Dispose);
            return destination;
        }
        catch
        {
            destination.Dispose();
            throw;
        }
    }

    public async Task WriteAsync(Job job, double loadSeconds, CancellationToken cancellation)
    {
        using var written = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _ = Terminal.Progress is { } progress ? job.WaitAsync(progress, written.Token) : null;
        try
        {
            await _result!.WriteAsync(job, cancellation);
            var report = await job.WaitAsync(null, cancellation);
            if (_report is not null)
            {
                var html = _line.GetValue(Report)!.EndsWith(".html", StringComparison.OrdinalIgnoreCase);
                var run = new RunReport(report, CommandOf(job.Initial.Request!), loadSeconds, _result.Seconds, _result.Top)
                {
                    RunSeconds = job.IsOwn ? (DateTime.Now - System.Diagnostics.Process.GetCurrentProcess().StartTime).TotalSeconds : null,
                };
                (html ? ReportWriter.WriteHtml : (Action<Stream, RunReport>)ReportWriter.WriteJson)(_report.Stream, run);
            }

            cancellation.ThrowIfCancellationRequested();
            _files.ForEach(file => file.Commit());
            Terminal.EndProgress();
            foreach (var note in report.Notes.Append(_note).OfType<string>())
            {
                Terminal.Note(note);
            }

            Terminal.Say(Summarize(report));
        }
        catch (ObjectDisposedException) when (cancellation.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellation);
        }
        finally
        {
            await written.CancelAsync();
            Terminal.EndProgress();
        }
    }

    public void Dispose()
    {
        lock (_files)
        {
            _files.ForEach(file => file.Dispose());
        }
    }

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName : null) ?? Path.GetFullPath(path);

    /// <summary>The kind of job only: the command line may hold a connection string.</summary>
    private static string CommandOf(JobRequest request) => JobKinds.Of(request).Name;

    private static string Summarize(JobReport report)
    {
        string?[] parts =
        [
            report.Community is { } community ? $"{community.Size:N0} vertices of conductance {community.Conductance:G4}" : null,
            $"{report.Rounds:N0} rounds",
            report.SampledSteps > 0 ? $"{report.Steps:N0} steps ({report.SampledSteps:N0} drawn)" : null,
            $"{report.ComputeSeconds:0.00} s",
            report.Error is { } error
                ? $"{(error.Relative ? "relative" : "additive")} error at most {error.Bound:G2}{(error.Confidence < 1 ? $" with confidence {error.Confidence}" : "")}"
                : null,
            report.Recoveries > 0 ? $"{report.Recoveries} recoveries" : null,
            report.Method == "power" || report.Community is not null ? null : $"seed {report.Seed}",
        ];
        return $"{report.Method}: {string.Join(", ", parts.OfType<string>())}";
    }

    private void OpenFiles(ResultForm form)
    {
        var path = _line.GetValue(Output);
        var plain = path?.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) == true ? path[..^3] : path;
        var named = ResultFormat.Named(plain);
        var format = _line.GetValue(Format) ?? named;
        format.RequireSuits(form);
        if (_line.GetValue(Labels) is not null && format.Walks != WalkFormat.Npy)
        {
            throw new InvalidInputException("--labels goes with --format npy; other formats hold their labels.");
        }

        var output = Create(path);
        var labels = _line.GetValue(Labels)
            ?? (format.Walks == WalkFormat.Npy && output.IsFile ? $"{(named == format ? plain![..^4] : plain)}.labels.txt" : null);
        if (format.Walks == WalkFormat.Npy && labels is null)
        {
            Terminal.Note("An npy holds indices. Add --labels FILE to learn which vertices they are.");
        }
        else if (labels is not null)
        {
            _note = $"The npy's values are not labels: they index the labels file. Value i is line i, from 0, of {labels}.";
        }
        else if (form == ResultForm.Table && _line.GetValue(Format) is null && Path.GetExtension(plain) == ".csv")
        {
            _note = $"{path} is tab-separated. For commas, and labels that a spreadsheet keeps as text, add --format csv.";
        }

        var onTerminal = path is null or "-" && !Console.IsOutputRedirected;
        if (onTerminal && format.Walks is WalkFormat.Npy or WalkFormat.Parquet)
        {
            throw new InvalidInputException("A binary format does not go to a terminal. Give -o FILE.");
        }

        _result = new ResultWriter(
            output.Stream,
            labels is null ? null : Create(labels).Stream,
            format,
            ClusterFlags.ThreadCount(_line),
            onTerminal ? Terminal.EndProgress : null);
        _report = _line.GetValue(Report) is { } report ? Create(report) : null;
    }

    private OutputFile Create(string? path)
    {
        _files.Add(OutputFile.Create(path));
        if (_files[^1].IsFile)
        {
            _taken.Add(
                _taken.Contains(Resolve(path!))
                    ? throw new InvalidInputException($"{path} is already an input or an output of this command. Choose another name.")
                    : Resolve(path!));
        }

        return _files[^1];
    }
}
