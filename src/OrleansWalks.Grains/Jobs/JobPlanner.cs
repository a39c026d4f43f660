using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Import;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Grains.Hosting;
using OrleansWalks.Grains.Silos;

namespace OrleansWalks.Grains.Jobs;

/// <summary>Holds requests against what this cluster is and has.</summary>
internal sealed class JobPlanner(IClusterMembershipService membership, EngineOptions options)
{
    /// <summary>About what a step costs in mail where it crosses to another silo.</summary>
    private const int StepBytes = 16;

    /// <summary>A graph of this size is copied for any job, however few its steps.</summary>
    private const long SmallGraphBytes = 64 << 20;

    public int Silos => Math.Max(1, membership.Active().Count);

    private string Offered => $"and each of the {Silos} silo(s) offers {ByteSize.Format(options.MemoryBytes)}.";

    public static InvalidInputException NoGraph(string name) =>
        new($"There is no graph named '{name}'. `owalk graphs list` shows those there are.");

    /// <summary>Plans a job with a copy of the graph on every silo if that fits and pays, and otherwise without.</summary>
    public (Computation Job, JobPlan Plan, Demand Demand) Plan(GraphView graph, Submission submission)
    {
        RequireGrainBytes(graph.GrainBytes);
        var job = JobKinds.Prepare(submission.Request, new JobInput(graph.Shape, graph.GrainBytes, submission.Listed));
        var (silos, graphBytes) = (Silos, graph.Shape.ResidentBytes.Sum());
        var mayCopy = options.GraphCopies && (silos == 1 || job.GainsFromCopies);
        for (var copies = mayCopy && submission.Request.RoundDelay is null; ; copies = false)
        {
            var plan = Planner.Plan(job, silos, copies);
            var chosen = plan.Estimates.Single(estimate => estimate.Method == plan.Method);
            var steps = copies && job.ReadsCopies(plan.Method);

            // node2vec adds a filter of a byte an arc to every slice that it uses.
            var workingBytes = (long)Math.Min(chosen.MemoryBytes, submission.Request.MemoryBytes);
            var demand = new Demand(workingBytes, graph.Id, graphBytes + (steps ? graph.Shape.TotalArcs : 0), graph.Shape.Ranges, steps);
            var pays = silos == 1 || graphBytes <= Math.Max(SmallGraphBytes, StepBytes * chosen.Work);
            if (!steps || (pays && Demand.OnOneSilo([demand], silos) <= options.MemoryBytes))
            {
                return (job, plan, demand);
            }
        }
    }

    /// <summary>The record of a job that can run.</summary>
    public JobRecord Admit(string id, GraphView graph, Submission submission)
    {
        var (job, plan, demand) = Plan(graph, submission);
        Planner.Admit(plan);
        var (working, resident) = (demand.WorkingOnOneSilo(Silos), options.Embedded ? 0 : demand.GraphOnOneSilo(Silos));
        if (working + resident > options.MemoryBytes)
        {
            throw new InvalidInputException(resident >= options.MemoryBytes
                ? $"The graph takes {ByteSize.Format(resident)} of a silo, {Offered} {MoreRoom(demand.Ranges)}"
                : $"The job would use {ByteSize.Format(working)} of working memory on a silo, and only "
                    + $"{ByteSize.Format(options.MemoryBytes - resident)} can be had"
                    + (resident > 0 ? $" beside {ByteSize.Format(resident)} of the graph. " : ". ")
                    + "Lower --memory, so that it runs in more waves.");
        }

        return new JobRecord
        {
            Name = id,
            GraphName = submission.Graph,
            Graph = graph.Id,
            Submission = submission,
            Seed = submission.Request.Seed ?? Draw.FreshSeed(),
            Method = plan.Method,
            Reason = job.NamedMethod is null ? plan.Reason : null,
            Note = plan.Note,
            MemoryBytes = demand.WorkingBytes,
            GraphBytes = demand.GraphBytes,
            Ranges = demand.Ranges,
            Copies = demand.Copies,
        };
    }

    /// <summary>Refuses an import that cannot fit. While it is not <paramref name="whole"/>, it may yet get more ranges.</summary>
    public ImportPlan AdmitImport(ImportOrder order, bool whole)
    {
        var plan = ImportPlan.For(order.Upload, order.Options, order.Weighted);
        var ranges = whole ? plan.Ranges : order.Options.Ranges ?? Silos;
        var bytes = new Demand(plan.MemoryBytes(), default, 0, ranges, Copies: false).WorkingOnOneSilo(Silos);
        return bytes <= (options.Embedded ? EngineOptions.HeapLimitBytes : options.MemoryBytes) ? plan
            : options.Embedded ? throw new InvalidInputException(
                $"Importing {(whole ? "these" : "the first")} {order.Upload.Edges:N0} edges takes {ByteSize.Format(bytes)}, and this "
                + $"process can have {ByteSize.Format(EngineOptions.HeapLimitBytes)}. Use a larger machine, or a cluster.")
            : throw new InvalidInputException(
                $"Importing {(whole ? "these" : "the first")} {order.Upload.Edges:N0} edges takes {ByteSize.Format(bytes)} of a silo, "
                + $"{Offered} {MoreRoom(ranges)}");
    }

    public void RequireGrainBytes(long grainBytes)
    {
        if (grainBytes > options.MaxGrainBytes)
        {
            throw new InvalidInputException(
                $"The graph allows a grain {ByteSize.Format(grainBytes)}, and this cluster {ByteSize.Format(options.MaxGrainBytes)}. "
                    + $"Import it with --grain-memory {ByteSize.Format(options.MaxGrainBytes)}, or less.");
        }
    }

    private string MoreRoom(int ranges) =>
        $"{(ranges < Silos ? "Import it with more --ranges" : "Add silos")}, or give the silos more memory.";
}
