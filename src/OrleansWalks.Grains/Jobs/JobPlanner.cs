using OrleansWalks.Contracts;
using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Grains.Hosting;

namespace OrleansWalks.Grains.Jobs;

/// <summary>Holds requests against what this cluster is and has.</summary>
internal sealed class JobPlanner(IClusterMembershipService membership, EngineOptions options)
{
    public int Silos => Math.Max(1, membership.CurrentSnapshot.Members.Values.Count(member => member.Status == SiloStatus.Active));

    /// <summary>The working memory of all silos.</summary>
    public long CapacityBytes => Silos * options.MemoryBytes;

    public static InvalidInputException NoGraph(string name) =>
        new($"There is no graph named '{name}'. `owalk graphs list` shows those there are.");

    public (Computation Job, JobPlan Plan) Plan(GraphView graph, Submission submission)
    {
        RequireGrainBytes(graph.GrainBytes);
        var job = JobKinds.Prepare(submission.Request, new JobInput(graph.Shape, graph.GrainBytes, submission.Listed));
        return (job, Planner.Plan(job, Silos));
    }

    /// <summary>The record of a job that can run.</summary>
    public JobRecord Admit(string id, GraphView graph, Submission submission)
    {
        var (job, plan) = Plan(graph, submission);
        var memoryBytes = (long)Math.Min(Planner.Admit(plan).MemoryBytes, submission.Request.MemoryBytes);
        if (memoryBytes > CapacityBytes)
        {
            throw new InvalidInputException(
                $"The job would use {ByteSize.Format(memoryBytes)} of working memory, and only {ByteSize.Format(CapacityBytes)} can be had. "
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
            MemoryBytes = memoryBytes,
        };
    }

    public void RequireGrainBytes(long grainBytes)
    {
        if (grainBytes > options.MaxGrainBytes)
        {
            throw new InvalidInputException(
                $"The graph allows a grain {ByteSize.Format(grainBytes)}, and this cluster {ByteSize.Format(options.MaxGrainBytes)}. "
                    + "Import it with a smaller --grain-memory.");
        }
    }
}
