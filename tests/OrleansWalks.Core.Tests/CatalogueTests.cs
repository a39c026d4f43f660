using OrleansWalks.Core.Catalogue;
using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Core.Tests;

/// <summary>What front ends count on in every kind of job, later ones too.</summary>
public class CatalogueTests
{
    public static TheoryData<string> Names => [.. JobKinds.All.Select(kind => kind.Name)];

    [Fact]
    public void Every_type_of_request_has_one_kind() => Assert.Equal(
        typeof(JobRequest).Assembly.GetExportedTypes().Where(type => type.IsSealed && type.IsSubclassOf(typeof(JobRequest)))
            .Select(type => type.Name).Order(),
        JobKinds.All.Select(kind => kind.Blank.GetType().Name).Order());

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_option_sets_a_property_of_its_own_and_each_property_has_one(string name)
    {
        var kind = JobKinds.All.Single(kind => kind.Name == name);
        var properties = kind.Blank.GetType().GetProperties().Where(property => property.DeclaringType != typeof(JobRequest)).ToList();
        var changed = kind.Options.Select(option => option.Set(kind.Blank, ValueFor(option))).Select(request =>
            properties.Single(property => !Equals(property.GetValue(request), property.GetValue(kind.Blank))).Name);
        Assert.Equal(properties.Select(property => property.Name).Order(), changed.Order());
        Assert.NotEmpty(kind.Examples);
        Assert.Equal(kind.Form == ResultForm.Table, kind.Columns.Count > 0);
    }

    private static object ValueFor(JobOption option) => option.Type switch
    {
        OptionType.Switch => true,
        OptionType.Count => 12345,
        OptionType.Real => 0.12345,
        OptionType.Choice => option.Words.Count - 1,
        OptionType.Names => new[] { "a" },
        OptionType.Types => new Dictionary<string, string>(),
        _ => new[] { new VertexScore("a", 1) },
    };
}
