using System.Text.Json;

namespace OrleansWalks.Formats.Reports;

/// <summary>The report for scripts. It is written field by field, since the serializer is slow to start.</summary>
internal static class JsonReport
{
    public static void Write(Stream stream, RunReport report)
    {
        var job = report.Job;
        using (var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.WriteString("command", report.Command);
            json.WriteString("method", job.Method);
            json.WriteString("reason", job.Reason);
            json.WriteNumber("seed", job.Seed);
            json.WriteNumber("vertices", job.Graph.Vertices);
            json.WriteNumber("edges", job.Graph.Edges);
            json.WriteNumber("rounds", job.Rounds);
            json.WriteNumber("steps", job.Steps);
            json.WriteNumber("sampledSteps", job.SampledSteps);
            json.WriteNumber("bytesExchanged", job.BytesExchanged);
            json.WriteNumber("peakGrainBytes", job.PeakGrainBytes);
            json.WriteNumber("peakMemoryBytes", job.PeakMemoryBytes);
            json.WriteNumber("recoveries", job.Recoveries);
            json.WriteObject("seconds", report, WriteSeconds);
            json.WriteString("verdict", job.Test is null ? null : job.Test.Accepted ? "accept" : "reject");
            json.WriteString("explanation", job.Test?.Explanation);
            json.WriteArray("witness", job.Test?.Witness, json.WriteStringValue);
            json.WriteObject("mixing", job.Test?.Mixing, WriteMixing);
            json.WriteReal("conductance", job.Community?.Conductance);
            json.WriteObject("community", job.Community, WriteCommunity);
            json.WriteArray("notes", job.Notes, json.WriteStringValue);
            json.WriteObject("error", job.Error, WriteError);
            json.WriteObject("graph", job.Graph, WriteGraph);
            json.WriteScores("top", report.Top);
            json.WriteObjects("stages", job.Stages, WriteStage);
            json.WriteObjects("timeline", job.Timeline, WriteSpan);
            json.WriteEndObject();
        }

        stream.Write("\n"u8);
    }

    private static void WriteSeconds(Utf8JsonWriter json, RunReport report)
    {
        foreach (var (name, seconds) in report.Parts())
        {
            json.WriteReal(name, seconds);
        }
    }

    private static void WriteGraph(Utf8JsonWriter json, GraphInfo graph)
    {
        json.WriteString("name", graph.Name);
        json.WriteString("format", graph.Format);
        json.WriteNumber("vertices", graph.Vertices);
        json.WriteNumber("edges", graph.Edges);
        json.WriteBoolean("directed", graph.Directed);
        json.WriteBoolean("weighted", graph.Weighted);
        json.WriteNumber("deadEnds", graph.DeadEnds);
        json.WriteNumber("ranges", graph.Ranges);
        json.WriteArray("notes", graph.Notes, json.WriteStringValue);
    }

    private static void WriteStage(Utf8JsonWriter json, StageReport stage)
    {
        json.WriteString("name", stage.Name);
        json.WriteNumber("rounds", stage.Rounds);
        json.WriteNumber("pooledSegments", stage.PooledSegments);
        json.WriteNumber("usedSegments", stage.UsedSegments);
        json.WriteReal("starvation", stage.Starvation);
        json.WriteReal("acceptance", stage.Acceptance);
    }

    private static void WriteSpan(Utf8JsonWriter json, RoundSpan span)
    {
        json.WriteString("stage", span.Stage);
        json.WriteNumber("rounds", span.Rounds);
        json.WriteReal("seconds", span.Seconds);
        json.WriteNumber("bytes", span.Bytes);
        json.WriteNumber("starved", span.Starved);
    }

    private static void WriteError(Utf8JsonWriter json, ErrorBound error)
    {
        json.WriteReal("bound", error.Bound);
        json.WriteBoolean("relative", error.Relative);
        json.WriteReal("confidence", error.Confidence);
    }

    private static void WriteMixing(Utf8JsonWriter json, MixingEstimate mixing)
    {
        json.WriteReal("estimate", mixing.Estimate);
        json.WriteReal("lower", mixing.Lower);
        json.WriteReal("upper", mixing.Upper);
        json.WriteReal("threshold", mixing.Threshold);
        json.WriteScores("worst", mixing.Worst);
    }

    private static void WriteCommunity(Utf8JsonWriter json, CommunityReport community)
    {
        json.WriteNumber("size", community.Size);
        json.WriteReal("cut", community.Cut);
        json.WriteReal("volume", community.Volume);
        json.WriteObjects("sweep", community.Sweep, (_, point) =>
        {
            json.WriteNumber("size", point.Size);
            json.WriteReal("conductance", point.Conductance);
        });
    }

    private static void WriteScores(this Utf8JsonWriter json, string name, IReadOnlyList<VertexScore> scores) =>
        json.WriteObjects(name, scores, (_, score) =>
        {
            json.WriteString("vertex", score.Vertex);
            json.WriteReal("score", score.Score);
        });

    /// <summary>JSON has no NaN or infinity, and a report must not fail a job that has finished.</summary>
    private static void WriteReal(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } real && double.IsFinite(real))
        {
            json.WriteNumber(name, real);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    private static void WriteObject<T>(this Utf8JsonWriter json, string name, T? value, Action<Utf8JsonWriter, T> writeFields)
        where T : class
    {
        if (value is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        writeFields(json, value);
        json.WriteEndObject();
    }

    private static void WriteObjects<T>(
        this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<Utf8JsonWriter, T> writeFields) =>
        json.WriteArray(name, items, item =>
        {
            json.WriteStartObject();
            writeFields(json, item);
            json.WriteEndObject();
        });

    private static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T>? items, Action<T> writeItem)
    {
        if (items is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartArray(name);
        foreach (var item in items)
        {
            writeItem(item);
        }

        json.WriteEndArray();
    }
}
