using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;
using OrleansWalks.Core.Rounds;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.PageRank;

/// <summary>Which graph a step of a mixed walk was taken in. It is the tag of the node that the step reaches.</summary>
internal enum Transition
{
    Directed,

    /// <summary>In the undirected closure, along the arc.</summary>
    Forward,

    /// <summary>In the undirected closure, against the arc.</summary>
    Backward,

    Failed,
}

/// <summary>
/// TranslateWalk-σ or TranslateWalk-ε, on the part of a walk before its first jump. Every transition, the jump included, survives with
/// the same probability at every vertex, and a survivor has the target's law. So a surviving walk of t steps, weighted by
/// Survival^-(t+1), counts as a walk of the target.
/// </summary>
/// <param name="OfSigma">Whether the share σ of undirected steps falls; if not, the jump probability ε does.</param>
/// <param name="From">The parameter of the sampled walks.</param>
/// <param name="To">The parameter of the target.</param>
/// <param name="PathLength">That of the <see cref="BalancedGraph"/>.</param>
internal sealed record Translation(bool OfSigma, double From, double To, int PathLength)
{
    /// <summary>Whether undirected steps are relabelled, which needs the balance of the vertex being left.</summary>
    internal bool Relabels => OfSigma && From >= 0.5;

    public double Survival() => Relabels ? 1 - Beta(1.0 / BalancedGraph.Balance) : (1 - From) / (1 - To);

    /// <summary>The paper's β: how often a step fails by relabelling, at a vertex whose out-arcs are this share of its weight.</summary>
    public double Beta(double outShare) => 1 - ((1 - (From * (1 - outShare))) / (1 - (To * (1 - outShare))));

    /// <summary>The paper's ρ: how often an undirected step is relabelled.</summary>
    public double Rho(double outShare) => 1 - ((1 - Beta(outShare)) * To / From);

    public bool JumpSurvives(ulong random) => Draw.Unit(random) < Survival() * (OfSigma ? 1 : To / From);

    public Transition Step(Transition taken, double outShare, ulong random)
    {
        var coin = Draw.Unit(random);
        if (!Relabels)
        {
            return !OfSigma || taken == Transition.Directed || coin < Survival() * To / From ? taken : Transition.Failed;
        }

        // β varies with the vertex, so on its own it would steer survivors away from some. This evens it out.
        if (Draw.Unit(Draw.At(random, 0)) >= Survival() / (1 - Beta(outShare)))
        {
            return Transition.Failed;
        }

        return taken == Transition.Directed || coin >= Rho(outShare) ? taken
            : taken == Transition.Forward ? Transition.Directed
            : Transition.Failed;
    }

    /// <summary>Translates a wave's walks in their arenas.</summary>
    public async Task RunAsync(IRounds rounds, string stage, Wave wave)
    {
        var first = true;
        while ((await rounds.RunAsync(stage, new Translate(wave, this, first))).Contains(true))
        {
            first = false;
        }
    }
}

/// <summary>
/// Applies the verdicts that came back, gives those asked for, and goes on through the walks. Returns whether it is busy.
/// </summary>
internal sealed record Translate(Wave Wave, Translation Translation, bool First) : Phase<bool>
{
    private static readonly ArrayKey<int> Position = new("translation.position");
    private static Channel<Step> Questions => new(0);
    private static Channel<Step> Verdicts => new(3);
    private const int StepBytes = 12;

    public override bool Compute(RangeContext range)
    {
        if (First)
        {
            Arena.Collect(range);
            range.State.Zeros(Position, 1);
        }

        var (layout, key) = (range.SliceOf(Wave.Spec.Graph).Layout, Wave.Key("translation"));
        ulong Random(int home, uint cell) => Draw.At(key, ((ulong)home << 32) | cell);
        var cells = Arena.Cells(range);
        foreach (var letter in range.Inbox.On(Verdicts))
        {
            foreach (var verdict in letter.Records)
            {
                Apply(cells, verdict);
            }
        }

        var inflow = BalancedGraph.Inflow(range);
        foreach (var letter in range.Inbox.On(Questions))
        {
            foreach (var step in letter.Records)
            {
                var outShare = BalancedGraph.OutShare(inflow, layout.Local(step.Node), Translation.PathLength);
                if (
                    Translation.Step(step.Transition, outShare, Random(letter.Sender, step.Cell)) is var verdict
                    && verdict != step.Transition)
                {
                    range.Outbox.Send(letter.Sender, Verdicts, step.With(verdict));
                }
            }
        }

        ref var position = ref range.State.Get(Position)[0];
        var rows = new RowCursor(range, Wave.Spec, position);
        var (asked, full) = (new long[range.Ranges], false);
        while (!full && rows.MoveNext())
        {
            var start = (uint)rows.Start;
            cells[rows.Start - 1] |= Translation.JumpSurvives(Random(range.Index, start)) ? 0 : Arena.Rejected;
            for (var cell = rows.Start + 1; cell < rows.Position && !rows.IsRejected; cell++)
            {
                var step = new Step(start, (uint)cell, Node.Tagged(cells[cell - 1], Node.TagOf(cells[cell])));
                if (Translation.Relabels)
                {
                    range.Outbox.Send(layout.Owner(step.Node), Questions, step);
                    full |= (asked[layout.Owner(step.Node)] += StepBytes) >= Wave.Spec.BytesPerPair / 2;
                }
                else
                {
                    Apply(cells, step.With(Translation.Step(step.Transition, 1, Random(range.Index, step.Cell))));
                }
            }
        }

        position = rows.Position;
        return range.Outbox.SizeBytes > 0;
    }

    private static void Apply(Span<uint> cells, Step verdict)
    {
        if (verdict.Transition == Transition.Failed)
        {
            cells[(int)verdict.Start - 1] |= Arena.Rejected;
        }
        else
        {
            cells[(int)verdict.Cell] = Node.Tagged(cells[(int)verdict.Cell], (int)verdict.Transition);
        }
    }

    /// <summary>A step in its home's arena. <paramref name="Node"/> is the one being left, tagged with the step's transition.</summary>
    private readonly record struct Step(uint Start, uint Cell, uint Node)
    {
        public Transition Transition => (Transition)Graphs.Node.TagOf(Node);

        public Step With(Transition transition) => this with { Node = Graphs.Node.Tagged(Node, (int)transition) };
    }
}
